// The files that one compilation can see, and what of them it depends on.
import { posix } from "node:path";
import type { Files } from "./jobs.ts";

interface Scan {
  /** The last parts of the names that it includes. */
  includes: string[];
  /** It includes a name that a macro makes. */
  isOpen: boolean;
  mentions: Map<string, boolean>;
}

const INCLUDE =
  /(?:^[ \t]*#[ \t]*(?:include(?:_next)?|import)\b|\b__has_include\w*\s*\()[ \t]*(?:[<"]([^>"\n]+))?/gm;

export class Sources {
  readonly #scans = new Map<string, Scan>();
  readonly #byName: Map<string, string[]>;

  /**
   * `files` lie on top of `below`. A private layer is compiled in a sandbox of its own, so that no
   * source outside it can read it.
   */
  constructor(
    readonly files: Files,
    readonly below?: Sources,
    readonly isPrivate: boolean = below?.isPrivate ?? false,
  ) {
    this.#byName = Map.groupBy(files.keys(), lastPart);
  }

  get layers(): Sources[] {
    return [...this.below?.layers ?? [], this];
  }

  get paths(): string[] {
    return this.layers.flatMap(({ files }) => [...files.keys()]).sort();
  }

  get(path: string): string | Uint8Array | undefined {
    return this.files.get(path) ?? this.below?.get(path);
  }

  text(path: string): string | undefined {
    const content = this.get(path);
    return typeof content === "string" ? content : undefined;
  }

  /** The files that `roots` seem to include, going by their text and by the last parts of names. */
  reachedFrom(roots: string[]): string[] {
    const reached = new Set(roots);
    for (const path of reached) {
      const { includes = [], isOpen } = this.#scan(path) ?? {};
      if (isOpen) return this.paths;
      for (const name of includes) this.#named(name).forEach((other) => reached.add(other));
    }
    return [...reached].sort();
  }

  mentions(path: string, name: string): boolean {
    const known = this.#scan(path)?.mentions;
    if (known?.has(name) === false) {
      known.set(name, new RegExp(`\\b${name}\\b`).test(this.text(path) ?? ""));
    }
    return known?.get(name) ?? false;
  }

  /**
   * The contents of these files, and which other files have their names. A file that the compiler
   * looked for and did not find has the name of the one that it found next.
   */
  stateOf(paths: string[]): string {
    return paths.map((path) => {
      const content = this.get(path);
      const text = typeof content === "string" ? content : content?.toHex();
      const names = JSON.stringify([path, this.#named(lastPart(path)).sort()]);
      return `${names} ${typeof content} ${text?.length}\n${text}`;
    }).join("");
  }

  #named(name: string): string[] {
    return [...this.below ? this.below.#named(name) : [], ...this.#byName.get(name) ?? []];
  }

  #scan(path: string): Scan | undefined {
    const content = this.files.get(path);
    if (content === undefined) return this.below && this.below.#scan(path);
    if (!this.#scans.has(path)) {
      const names = typeof content === "string" ? [...content.matchAll(INCLUDE)] : [];
      this.#scans.set(path, {
        includes: names.map(([, name = ""]) => lastPart(name)),
        isOpen: names.some(([, name]) => name === undefined),
        mentions: new Map(),
      });
    }
    return this.#scans.get(path);
  }
}

function lastPart(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

/** The prerequisites in a rule that gcc or as wrote. Undefined if a name needed escaping. */
export function filesRead(rule: string): string[] | undefined {
  const text = rule.replaceAll("\\\n", " ");
  if (/[\\$]/.test(text)) return undefined;
  return text.split(/\s+/).filter((word) => word && !word.endsWith(":")).map(posix.normalize);
}

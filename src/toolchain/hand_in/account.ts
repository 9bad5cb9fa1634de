// Says what became of each file of a hand-in.
import { basename } from "node:path/posix";
import { TOOLCHAIN_LIMITS } from "../limits.ts";
import { sha256Sync } from "../sha256.ts";
import { ARCHIVE_NAME } from "./archives.ts";
import { foldersOf } from "./file_tree.ts";
import { checkoutRoots } from "./sought.ts";

/** By their paths in the folder or archive. */
export interface Account {
  /** What the build reads, the main file first. */
  files?: string[];
  /** Of those files' bytes, as they were handed in. For one file it is what sha256sum prints. */
  sha256?: string;
  /**
   * All the rest; absent for a file that came alone. A folder of which nothing is read stands for
   * its files, and ends in a slash.
   */
  passedOver?: string[];
  /** Those files passed over that might have been meant, such as a second pmap.c. */
  rivals?: string[];
}

const SHOWN_NAMES = 8;
const NEVER_MEANT =
  /(^|\/)(Makefile|README[^/]*|a\.out|[^/]*\.(mk|o|h)|\.[^/]*\/?)$|^\(\d+ more\)$/;
const INCLUDE = /^[ \t]*#[ \t]*include[ \t]*[<"]([^>"\n]+)/gm;

export function listed(names: string[], language: "en" | "zh" = "en"): string {
  const more = names.length - SHOWN_NAMES;
  if (language === "zh") {
    return more > 1
      ? `${names.slice(0, SHOWN_NAMES).join("、")} 等 ${names.length} 项`
      : names.join("、");
  }
  const shown = more > 1 ? [...names.slice(0, SHOWN_NAMES), `${more} more`] : names;
  return shown.length > 1 ? `${shown.slice(0, -1).join(", ")} and ${shown.at(-1)}` : shown.join();
}

export function digest(files: [path: string, content: string | Uint8Array][]): string {
  if (files.length === 1) return sha256Sync(files[0][1]);
  const byPath = files.toSorted(([a], [b]) => a < b ? -1 : 1);
  return sha256Sync(byPath.map(([path, content]) => `${sha256Sync(content)}  ${path}\n`).join(""));
}

/** `main`, and those of `texts` that it includes, at any remove. */
export function includedBy(main: string, texts: Record<string, string>): string[] {
  const unreached = Map.groupBy(Object.keys(texts), (path) => basename(path));
  const reached = new Set([main]);
  for (const path of reached) {
    for (const [, name] of texts[path].matchAll(INCLUDE)) {
      for (const file of unreached.get(basename(name)) ?? []) reached.add(file);
      unreached.delete(basename(name));
    }
  }
  return [...reached];
}

/** Besides the rivals, what was passed over and might have been meant. A checkout's parts are not. */
export function strayFiles({ files = [], passedOver = [], rivals = [] }: Account): string[] {
  const roots = checkoutRoots([...files, ...passedOver]).filter((it) => files[0]?.startsWith(it));
  const isOfCheckout = (path: string): boolean =>
    roots.some((root) => path.startsWith(root)) && !ARCHIVE_NAME.test(path);
  return passedOver.filter((it) =>
    !rivals.includes(it) && !isOfCheckout(it) && !NEVER_MEANT.test(it)
  );
}

export function accountFor(paths: string[], files: string[], candidates: string[]): Account {
  const rivals = candidates.filter((path) => !files.includes(path)).slice(
    0,
    TOOLCHAIN_LIMITS.sourceFiles,
  );
  const entered = [...files, ...rivals].flatMap(foldersOf);
  const used = new Set([...files, ...entered]);
  const byFolder = Map.groupBy(paths, (path) => path.slice(0, path.lastIndexOf("/") + 1));
  const rest = [...byFolder].flatMap(([folder, inside]) =>
    foldersOf(folder).find((it) => !used.has(it)) ?? inside.filter((path) => !used.has(path))
  ).sort();
  const passedOver = [...new Set([...rivals, ...rest])];
  const more = passedOver.splice(TOOLCHAIN_LIMITS.sourceFiles).length;
  return { files, passedOver: more > 0 ? [...passedOver, `(${more} more)`] : passedOver, rivals };
}

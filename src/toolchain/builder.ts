// Compiles and links for one build, whether of a lone file or of a tree, and words what is refused.
import { RAM_BYTES } from "../machine/mod.ts";
import {
  type Diagnostic,
  firstMention,
  readDiagnostics,
  type Subject,
  together,
} from "./diagnostics.ts";
import { largestSymbol, segmentsOf } from "./elf_tables.ts";
import { explainLimit, HUGE_GAP, hugeVariable } from "./explanations.ts";
import { inOrder, type Link, type Product, Rejection, SharedRejection, type Unit } from "./jobs.ts";
import { TOOLCHAIN_LIMITS } from "./limits.ts";
import type { Sources } from "./sources.ts";
import { codeOnly } from "./text.ts";
import type { LinkJob, Tools } from "./tools.ts";

/** How units are compiled: what they can read, and who answers for their mistakes. */
export interface Scope {
  sources: Sources;
  /** As "-DLAB=4". A unit gets those that it mentions, so labs and tests share the other units. */
  defines: string[];
  flags: string[];
  /** The test or tool that a mistake here fails. Without one, it fails the whole build. */
  owner?: string;
  /** The scope of a unit that neither lies in this one's layers nor mentions its defines. */
  outer?: Scope;
  /** Gives `__FILE__` as make would, from the folder of the Makefile. */
  asMake?: boolean;
  subject?: Partial<Subject>;
}

export class Builder {
  readonly #warnings = new Map<string, Diagnostic[]>();
  readonly #compiled = new Map<Scope, Map<Unit, Promise<Product>>>();

  constructor(readonly tools: Tools) {}

  /** Those of the units that no test or tool owns. */
  get warnings(): Diagnostic[] {
    return together([...this.#warnings].sort(([a], [b]) => a < b ? -1 : 1).map(([, list]) => list));
  }

  compile(unit: Unit, given: Scope): Promise<Product> {
    const scope = scopeOf(unit, given);
    if (!this.#compiled.has(scope)) this.#compiled.set(scope, new Map());
    const known = this.#compiled.get(scope)!;
    if (!known.has(unit)) known.set(unit, this.#compile(unit, scope));
    return known.get(unit)!;
  }

  objects(units: Unit[], scope: Scope): Promise<[string, Product][]> {
    return inOrder(units.map(async (unit): Promise<[string, Product]> => [
      unit.object,
      await this.compile(unit, scope),
    ]));
  }

  /** `more` adds to the link, or rearranges it, once the objects are there. */
  async link(
    { script, inputs: units, flags, mustFit }: Link,
    scope: Scope,
    more: (job: LinkJob) => LinkJob | Promise<LinkJob> = (job) => job,
  ): Promise<Product> {
    const { sources } = scope;
    const scripts = sources.text(script)?.includes("INCLUDE")
      ? sources.paths.filter((path) => /\.(lds?|inc)$/.test(path))
      : [script];
    const files = new Map(scripts.map((path) => [path, sources.text(path) ?? ""]));
    const job = await more({ script, files, inputs: await this.objects(units, scope), flags });
    const made = await this.tools.link(job);
    if ("bytes" in made) {
      if (mustFit) checkFits(made, units, job, sources);
      return made;
    }
    const subject = {
      ...subjectOf(script, scope),
      sources: new Map(units.map(({ object, source }) => [object, source])),
    };
    const isAtLimit = !subject.isLoneFile && explainLimit(made.said.split("\n"));
    const blamed = isAtLimit && hugeInput(job, subject.sources);
    if (isAtLimit && !blamed) {
      throw Rejection.of(HUGE_GAP, { file: script, line: gapIn(`${job.files.get(script)}`) });
    }
    const main = blamed || subject.main;
    throw new Rejection(readDiagnostics(made.said, { ...subject, main }, true), "link");
  }

  async #compile(unit: Unit, scope: Scope): Promise<Product> {
    const { source, folder } = unit;
    const { sources, owner } = scope;
    const reached = reachedBy(unit, scope);
    const defines = scopesOf(scope).flatMap((it) => mentioned(it.defines, reached, sources));
    const inFolder = scope.asMake && folder ? [`-fmacro-prefix-map=${folder}/=`] : [];
    const flags = [...scope.flags, ...unit.flags, ...defines, ...inFolder];
    const made = await this.tools.compile(source, flags, sources, reached, owner ?? "");
    const subject = subjectOf(source, scope);
    if ("said" in made) {
      throw new (owner ? Rejection : SharedRejection)(readDiagnostics(made.said, subject, true));
    }
    if (!owner && made.warnings) {
      this.#warnings.set(source, readDiagnostics(made.warnings, subject, false));
    }
    return made;
  }
}

function scopesOf(scope: Scope): Scope[] {
  return [...scope.outer ? scopesOf(scope.outer) : [], scope];
}

function scopeOf(unit: Unit, scope: Scope): Scope {
  const { outer, owner, defines } = scope;
  if (!outer || outer.sources.get(unit.source) === undefined) return scope;
  const isOwn = unit.source.startsWith(`${owner}/`) || unit.folder === owner ||
    mentioned(defines, reachedBy(unit, outer), outer.sources).length > 0;
  return isOwn ? scope : scopeOf(unit, outer);
}

function reachedBy({ source, flags }: Unit, { sources }: Scope): string[] {
  const forced = flags.filter((it) => it.startsWith("-include")).map((it) => it.slice(8));
  return sources.reachedFrom([source, ...forced]);
}

/** All of them if the files name one, since one may stand for another. */
function mentioned(defines: string[], reached: string[], sources: Sources): string[] {
  const names = defines.map((define) => /^-[DU](\w+)/.exec(define)![1]);
  return names.some((name) => reached.some((path) => sources.mentions(path, name))) ? defines : [];
}

function subjectOf(main: string, { sources, subject }: Scope): Subject {
  return { main, text: (path) => sources.text(path), ...subject };
}

/** Zeros take no room in a file, so the linker does not mind them. */
function checkFits({ bytes }: Product, units: Unit[], { inputs }: LinkJob, sources: Sources): void {
  if (segmentsOf(bytes).every(({ size }) => size < RAM_BYTES)) return;
  const objects = new Map(inputs);
  const [{ name, size, source }] = units
    .map(({ object, source }) => ({ source, ...largestSymbol(objects.get(object)!.bytes) }))
    .sort((a, b) => b.size - a.size);
  // Otherwise it is the linker script's doing, which the loader names.
  if (size < RAM_BYTES / 8) return;
  const variable = name.replace(/\.\d+$/, "");
  const { line } = firstMention(variable, sources.text(source) ?? "");
  throw Rejection.of(hugeVariable(variable, size), { file: source, line });
}

/** The source of the largest object, if the objects are what makes the link too large. */
function hugeInput({ inputs, files }: LinkJob, sources: Map<string, string>): string | undefined {
  const sizes = [...inputs, ...files]
    .map(([name, it]) => ({ name, size: typeof it === "string" ? 0 : it.bytes.length }))
    .sort((a, b) => b.size - a.size);
  const total = sizes.reduce((sum, { size }) => sum + size, 0);
  if (total < TOOLCHAIN_LIMITS.outputBytes / 2) return undefined;
  return sources.get(sizes[0].name) ?? sizes[0].name;
}

/** The first line that sets the address to a large number inside a section. */
function gapIn(script: string): number | undefined {
  const code = codeOnly(script);
  let depth = 0;
  for (const { 0: token, index } of code.matchAll(/[{}]|\.\s*=\s*0x[\da-f]{7}/gi)) {
    if (token === "{") depth++;
    else if (token === "}") depth--;
    else if (depth > 1) return code.slice(0, index).split("\n").length;
  }
  return undefined;
}

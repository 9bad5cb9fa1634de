import { type Range, RangeIndex } from "../../machine/mod.ts";
import { covers, rangesOf } from "./address_lists.ts";
import type { Entry, InfoSection } from "./entries.ts";
import { AT, TAG } from "./names.ts";

const MAX_RANGES = 100_000;

/** A function as it stands around one address, on its own or inlined into another. */
export interface Activation {
  entry: Entry;
  /** The function and then each block that holds the address, outermost first. */
  scopes: Entry[];
}

/** A program's functions, by address and by name. */
export class Functions {
  private readonly index: RangeIndex<Range & { entry: Entry }>;

  constructor(private readonly section: InfoSection) {
    const ranges = section.topLevel(TAG.function)
      .flatMap((entry) => rangesOf(entry).map((range) => ({ ...range, entry })));
    this.index = new RangeIndex(ranges.take(MAX_RANGES).toArray());
  }

  /** The real function first, and then those inlined into it. */
  at(pc: number): Activation[] {
    const activations: Activation[] = [];
    const holdsPc = (child: Entry): boolean =>
      (child.tag === TAG.block || child.tag === TAG.inlined) && covers(child, pc);
    for (let entry = this.index.find(pc)?.entry; entry; entry = entry.children.find(holdsPc)) {
      if (entry.tag === TAG.block) activations.at(-1)!.scopes.push(entry);
      else activations.push({ entry, scopes: [entry] });
    }
    return activations;
  }

  /** Where each copy of a function starts: a static or inline one may have many. */
  starts(name: string): { address: number; inlined: boolean }[] {
    const copies = (entry: Entry): Entry[] => [
      ...entry.tag !== TAG.block && entry.name === name ? [entry] : [],
      ...entry.children.filter(({ tag }) => tag === TAG.block || tag === TAG.inlined).flatMap(
        copies,
      ),
    ];
    return this.section.topLevel(TAG.function).flatMap(copies).flatMap((entry) => {
      const first = rangesOf(entry).find(({ start, end }) => start < end);
      return first ? [{ address: first.start, inlined: entry.tag === TAG.inlined }] : [];
    }).toArray();
  }
}

/** The line that an inlined function was called from. */
export function callSiteOf(inlined: Entry): { file?: string; line?: number } {
  return placeOf(inlined, AT.callFile, AT.callLine);
}

export function placeOf(
  entry: Entry,
  file: number,
  line: number,
): { file?: string; line?: number } {
  const { root, info } = entry.unit;
  const files = info.elf.sourceFiles((root?.number(AT.lineProgram) ?? 0) >>> 0);
  return { file: files[entry.number(file) ?? -1], line: entry.number(line) };
}

/** The parameters and variables in scope, in the order of their declarations. */
export function variablesOf({ scopes }: Activation): Entry[] {
  return scopes.flatMap((scope) => {
    // A copy of an inline function leaves out the variables of which nothing is left.
    const copied = new Set(scope.children.map((child) => child.origin));
    const omitted = scope.origin?.children.filter((child) => !copied.has(child)) ?? [];
    return [...scope.children, ...omitted];
  }).filter((entry) =>
    (entry.tag === TAG.parameter || entry.tag === TAG.variable) && !entry.number(AT.declaration) &&
    entry.name !== undefined && entry.name !== "__func__"
  );
}

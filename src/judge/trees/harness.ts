// What a debugger must know of the code that the judge adds to a tree.
import type { Harness } from "../../debug/mod.ts";
import type { SourceLocation } from "../findings.ts";
import type { Image } from "./image.ts";

const OUR_PREFIX = "moslab_";
/** These also hold a `mips_init`, a `main` and a `_start`. */
const OUR_FILES = /^\.moslab\/(.*\/)?(driver|agent|bare)\.S$/;

export function harnessOf(
  image: Image,
  parkedAt: number,
  contracts: Record<string, { at?: string }>,
): Harness {
  const macros = new Map<string, SourceLocation>();
  for (const [symbol, { at }] of Object.entries(contracts)) {
    const { file, line } = image.notes[symbol] ?? {};
    if (at?.startsWith(OUR_PREFIX)) macros.set(at, { symbol, file, line });
  }
  const owns = ({ symbol = "", file = "" }: SourceLocation): boolean =>
    !macros.has(symbol) && (symbol.startsWith(OUR_PREFIX) || OUR_FILES.test(file));
  return { owns, parkedAt, macros };
}

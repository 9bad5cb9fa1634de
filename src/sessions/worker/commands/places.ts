import { LabError } from "../../../errors.ts";
import type { Elf } from "../../../machine/mod.ts";

export function addressOf(elf: Elf, place: number | string): number {
  const address = typeof place === "number" ? place : elf.symbol(place)?.address;
  if (address !== undefined) return address;
  const message = `The kernel has no symbol ${JSON.stringify(place)}. Give a symbol or an address.`;
  throw new LabError("bad_input", "no_symbol", message);
}

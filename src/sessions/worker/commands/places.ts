import { LabError } from "../../../errors.ts";
import type { Elf } from "../../../machine/mod.ts";

export function addressOf(elf: Elf, place: number | string): number {
  const address = typeof place === "number" ? place : elf.symbol(place)?.address;
  if (address !== undefined) return address;
  throw new LabError("bad_input", "no_symbol", {
    en: `The kernel has no symbol ${JSON.stringify(place)}. Give a symbol or an address.`,
    zh: `内核里没有符号 ${JSON.stringify(place)}。请给出符号或地址。`,
  });
}

// Sizes and addresses as people type them.
import { LabError } from "../../errors.ts";
import { hex } from "../../hex.ts";
import { readAddress, readSize } from "../../judge/mod.ts";
import { addressOf, END_PAGE, FIRST_PAGE, inRegion, MAX_REQUEST, PAGE_SIZE } from "./region.ts";

const REMEDY = `Give an address that alloc returned, such as "0x03ffe000".`;

export function parseSize(value: unknown): number {
  return readSize(value, MAX_REQUEST);
}

/** The physical address in the buddy region that `value` names, directly or in kseg0 or kseg1. */
export function parseAddress(value: unknown): number {
  // In the region, hex without its prefix always has a letter, so digits alone are decimal.
  const address = readAddress(value, REMEDY);
  const physical = address >= 0x80000000 && address < 0xc0000000 ? address & 0x1fffffff : address;
  if (inRegion(Math.floor(physical / PAGE_SIZE))) return physical;
  const [first, last] = [addressOf(FIRST_PAGE), hex(END_PAGE * PAGE_SIZE - 1)];
  throw new LabError("bad_input", "outside_region", {
    en: `The address ${hex(address)} is outside the buddy region, ${first} to ${last}. ${REMEDY}`,
    zh: `地址 ${
      hex(address)
    } 不在伙伴系统的区域 ${first} 到 ${last} 之内。请给出 alloc 返回的地址。`,
  });
}

// Ranges of addresses, written as in 10.1.0.0/16. An address alone is a range of one.
import { BlockList, isIP } from "node:net";

export function isRange(text: string): boolean {
  const [, address = "", bits = 0] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  return isIP(address) !== 0 && Number(bits) <= bitsOf(address);
}

/** An address that is unknown lies in no range. */
export function isWithin(address: string | undefined, ranges: string[]): boolean {
  if (!address || isIP(address) === 0) return false;
  const list = new BlockList();
  for (const [start, bits] of ranges.map((range) => range.split("/"))) {
    list.addSubnet(start, Number(bits ?? bitsOf(start)), familyOf(start));
  }
  return list.check(address.replace(/%.*/, ""), familyOf(address));
}

function familyOf(address: string): "ipv4" | "ipv6" {
  return isIP(address) === 4 ? "ipv4" : "ipv6";
}

function bitsOf(address: string): number {
  return isIP(address) === 4 ? 32 : 128;
}

import { Buffer } from "node:buffer";
import { decodeText } from "../toolchain/mod.ts";

/** Deno spoils an argument that is not UTF-8, as `class/*` gives for names in GBK. Linux keeps it. */
export function asTyped(paths: string[]): string[] {
  const isSpoilt = (path: string): boolean => path.includes("\uFFFD");
  if (!paths.some(isSpoilt) || Deno.build.os !== "linux") return paths;
  const originals = Buffer.from(Deno.readFileSync("/proc/self/cmdline")).toString("latin1")
    .split("\0").map((argument) => Buffer.from(argument, "latin1"));
  return paths.map((path) => {
    const index = isSpoilt(path) ? originals.findIndex((it) => it.toString() === path) : -1;
    return index < 0 ? path : decodeText(originals.splice(index, 1)[0]);
  });
}

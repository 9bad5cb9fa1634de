import type { Elf } from "../machine/mod.ts";
import type { Exercise } from "./exercise.ts";
import type { Finding } from "./findings.ts";
import { symbolInRam } from "./guest.ts";

/** The symbols that the exercise needs and `elf` does not have in RAM. */
export function missingSymbols({ init, symbols }: Exercise, elf: Elf): string[] {
  return [...init ? [init] : [], ...symbols].filter((name) => symbolInRam(elf, name) === undefined);
}

export function lacksSymbols(names: string[]): Finding {
  return {
    rule: "boot",
    pages: [],
    text: { en: `lacks ${names.join(", ")}`, zh: `缺少符号 ${names.join("、")}` },
    remark: {
      en: "Use one that is built for this exercise and is not stripped.",
      zh: "请使用为本题构建且未经 strip 的内核。",
    },
  };
}

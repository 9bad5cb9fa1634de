// The fields that steps on a tree share.
import { PTE_COW, PTE_D, PTE_LIBRARY } from "../../mos/mod.ts";
import { addressField, choiceField, type Field, integerField } from "../fields.ts";
import type { Text } from "../findings.ts";
import { CAST, MEMORY_STATES } from "./setup.ts";

export const PERMISSIONS: Record<string, number> = {
  "0": 0,
  "PTE_D": PTE_D,
  "PTE_COW": PTE_COW,
  "PTE_LIBRARY": PTE_LIBRARY,
  "PTE_D|PTE_LIBRARY": PTE_D | PTE_LIBRARY,
  // A software bit that these labs give no meaning. Lab 5 marks a dirty block with it.
  "0x4": 0x4,
  "PTE_D|0x4": PTE_D | 0x4,
  "PTE_COW|0x4": PTE_COW | 0x4,
};

export const text = (en: string, zh: string): Text => ({ en, zh });

/** The first choice is the default. */
export function oneOf<const Choice extends string>(
  choices: readonly Choice[],
  description: Text,
): Field<Choice> {
  return choiceField(choices, { description, example: choices[0], default: choices[0] });
}

export function flag(description: Text): Field<number> {
  return integerField(0, 1, { description, example: 0, default: 0 });
}

export function word(description: Text, example = "0x00a00000"): Field<number> {
  return addressField({ description, example });
}

export const va = word(text("A virtual address", "虚拟地址"));

export const perm = choiceField(Object.keys(PERMISSIONS), {
  description: text("The permission bits", "权限位"),
  example: "PTE_D",
  default: "PTE_D",
});

export const memory = oneOf(
  MEMORY_STATES,
  text("What the free list holds during the call", "调用期间空闲链表的状态"),
);

export const ENV_NAMES = Object.keys(CAST);

export const env = oneOf(
  ENV_NAMES,
  text("An env, which is created when it is first named", "进程，首次用到时创建"),
);

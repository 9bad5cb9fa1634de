// What an exercise imports as "moslab", by way of the import map in deno.json.
export { LabError } from "../errors.ts";
export { hex } from "../hex.ts";
export * from "../judge/homework/mod.ts";
export * as lab2Exams from "../judge/lab2_exams/mod.ts";
export * from "../judge/mod.ts";
export * from "../judge/trees/mod.ts";
export { type Elf, Machine, parseElf, RAM_BYTES } from "../machine/mod.ts";
export * from "../mos/mod.ts";
export type { Disk } from "../mos/mod.ts";
// A released exercise may give this type to a recipe of either released shape.
export type { AnyRecipe as Recipe } from "../judge/mod.ts";

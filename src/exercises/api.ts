// What a course's own exercise imports as "moslab", by way of the import map in deno.json.
export { hex } from "../hex.ts";
export * from "../judge/mod.ts";
export * from "../mos/mod.ts";

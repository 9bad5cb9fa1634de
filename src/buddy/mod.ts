export * from "../exercises/buddy/mod.ts";

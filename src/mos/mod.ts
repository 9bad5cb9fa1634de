// Any MOS kernel seen from outside. Nothing that is read from its memory is trusted.
export * from "./attachments.ts";
export * from "./envs.ts";
export * from "./finding.ts";
export * from "./lists.ts";
export * from "./memory.ts";
export * from "./page_array.ts";
export * from "./page_tables.ts";
export * from "./pages.ts";
export * from "./struct.ts";
export * from "./tlb.ts";
export * from "./check/mod.ts";
export * from "./disk/mod.ts";
export { debugMos, MosTarget } from "./target.ts";
export * from "./views/addresses.ts";
export * from "./views/diagnosis.ts";
export * from "./views/overview.ts";

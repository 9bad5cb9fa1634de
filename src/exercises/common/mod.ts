// Released names. The code is in src/judge.
export * from "../../judge/lab2_exams/mod.ts";
export type { FunctionCall as Call } from "../../judge/lab2_exams/mod.ts";

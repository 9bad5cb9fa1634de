// What exams on top of lab 2 share.
export { wrongCount } from "./findings.ts";
export { blameBoot, type FunctionCall, ofHomework, startCall } from "./homework.ts";
export * from "./layouts.ts";
export * from "./operations.ts";
export { ASIDS, type Entry, type Space, SPACES, type State } from "./state.ts";
export { Spaces } from "./spaces.ts";

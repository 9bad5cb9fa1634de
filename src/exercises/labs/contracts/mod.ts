// A released name.
export { CONTRACTS } from "../mod.ts";

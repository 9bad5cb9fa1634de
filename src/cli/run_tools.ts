/** What only some runs need. It is a module, and a bundle, of its own, so that the rest start sooner. */
export { explainHang, HangWatch, KernelWatch } from "../mos/mod.ts";
export { GdbPort } from "./gdb_port.ts";

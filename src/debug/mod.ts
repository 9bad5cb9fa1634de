export { DebugInfo, type Global } from "./dwarf/debug_info.ts";
export { bytesOf, fieldOf, integerIn } from "./dwarf/fields.ts";
export type { CType, Member } from "./dwarf/types.ts";
export { GdbStub, type GdbStubOptions } from "./stub.ts";

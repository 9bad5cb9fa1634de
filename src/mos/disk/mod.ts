// MOS's file system, as it lies in a disk image.
export * from "./layout.ts";
export * from "./read.ts";
export * from "./write.ts";

// Which files of a tree are built. Trees hold stray sources, so these are lists and not patterns.
import type { Lab } from "../../judge/mod.ts";

/** A tree's text files, by their path from its root. */
export type Tree = Map<string, string>;

export const KERNEL_SCRIPT = "kernel.lds";
export const USER_SCRIPT = "user/user.lds";

const within = (folder: string, names: string): string[] =>
  names.split(" ").map((name) => `${folder}/${name}`);

const LIBRARY = within("lib", "elfloader.c print.c string.c");

const ADDED_BY_LAB = [
  [...LIBRARY, "init/start.S", ...within("kern", "machine.c panic.c printk.c")],
  within("kern", "pmap.c tlb_asm.S tlbex.c"),
  within("kern", "entry.S env.c env_asm.S genex.S sched.c traps.c"),
  ["kern/syscall_all.c"],
];

export const USER_LIBRARY = [
  ...within("user/lib", "entry.S syscall_wrap.S debugf.c libos.c fork.c syscall_lib.c ipc.c"),
  ...LIBRARY.slice(1),
];

export function kernelSources(lab: Lab): string[] {
  return ADDED_BY_LAB.slice(0, lab).flat();
}

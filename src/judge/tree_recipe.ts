// How a whole MOS tree becomes a kernel for one lab. The tree's own Makefiles play no part.

export type Lab = 1 | 2 | 3 | 4;

/** The lab's kernel sources and `kernel.lds` come from the tree, and `mips_init` from `driver`. */
export interface TreeRecipe {
  kind: "tree";
  lab: Lab;
  /** The URL that the paths of `driver` and `programs` are relative to. */
  base: string;
  /** C or assembly that is compiled with the tree's headers and linked into the kernel. */
  driver: string[];
  programs?: UserProgram[];
  blanks?: Blank[];
}

/** Its ELF file lies in the kernel at `binary_NAME_start`, as in the course. */
export interface UserProgram {
  name: string;
  source: string;
  /** A linker script with which it stands alone, without the tree's library and `user.lds`. */
  script?: string;
}

/** A function, macro or linker script that the skeleton leaves to the student. */
export interface Blank {
  name: string;
  file: string;
  /** Digests of its code in the skeleton. Code with one of them, or no code, is not written. */
  skeletons: string[];
}

/** The kernel's section that holds a `BlankNote` for each blank, as a JSON object by name. */
export const BLANKS_SECTION = ".moslab.blanks";

export interface BlankNote {
  file: string;
  line?: number;
  written: boolean;
  /** The linker script gave no kernel that the board can start, so ours has taken its place. */
  replaced?: true;
}

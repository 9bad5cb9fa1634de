// What is handed in for an exercise, and how it becomes a kernel. Plain data: the toolchain acts on it.

export type Lab = 1 | 2 | 3 | 4 | 5 | 6;

/**
 * A path "of the tree" starts at the root of the hand-in. Every other path is the exercise's own,
 * and relative to `base`. The kernel's `mips_init` comes from `test`; else from `sources`; else from
 * the first of `tests` that builds; else from the tree's init/init.c, as after a plain `make`.
 */
export interface Recipe {
  /** Decides which sources are built, as `make lab=N` does. */
  lab: Lab;
  /** The URL of a file in the exercise's folder: usually `import.meta.url`. */
  base: string;
  /** C or assembly that is compiled with the hand-in's headers, or objects. Added to the kernel. */
  sources?: string[];
  /** By a path of the tree, the file or folder that replaces it. At "", a folder's files are added. */
  overlay?: Record<string, string>;
  /** The test folder of the tree, or of the overlay, that the kernel boots: "tests/lab4_4". */
  test?: string;
  /** Test folders, each built to a kernel of its own. One that does not build fails no other. */
  tests?: string[];
  programs?: UserProgram[];
  /** In place of the disks that the tree's fs/Makefile describes. */
  disks?: Disk[];
  /** By name, programs that the course runs on the host. One that does not build fails nothing else. */
  tools?: Record<string, HostTool>;
  /** A folder that is laid over our tree to give what students start from. */
  starter?: string;
  /** A folder that is laid over our tree and `starter`; for a lone file, a C file. No hand-in's build sees it. */
  solution?: string;
  /** A kernel built from the solution beforehand, so that a host without a compiler can boot it. */
  image?: string;
  blanks?: Blank[];
  /** Linker symbols of a lone file's kernel. `end`, where free memory starts, is 0x80400000 unless set. */
  symbols?: Record<string, number>;
  /** For the hand-in and the solution. The default, "0", is the course's and steps well in gdb. */
  optimisation?: "0" | "1" | "2" | "s";
  loneFile?: LoneFile;
}

/**
 * Functions that are added to lab 2's kern/pmap.c, and linked with our prebuilt kernel. They come
 * alone, in a whole pmap.c, in a checkout or in a built kernel. Boot calls `mips_detect_memory`,
 * `mips_vm_init`, `page_init`, then `init`.
 */
export interface LoneFile {
  /** The functions that a hand-in must define. They also tell which of several C files is meant. */
  defines: string[];
  /** What to call source that comes without a name, such as "answer.c". */
  fileName: string;
  /** Put before a lone file, and found by `#include <NAME>`. A checkout's own NAME comes first. */
  headers?: string[];
  /** C or assembly, each file of which is linked only if it defines a name that is still missing. */
  fallbacks?: string[];
  /** An archive of what `sources` and `fallbacks` compile to with our headers. It only saves time. */
  prebuilt?: string;
  /** Functions without arguments that boot calls, in order. */
  init?: string[];
  /** The function that boot ends in. Without one the kernel says a line and waits. */
  main?: string;
}

/** Its ELF file lies in the kernel at `binary_NAME_start`, as in the course, or on the disk. */
export interface UserProgram {
  name: string;
  /** C or assembly of the exercise. It is linked with the tree's user library. */
  source?: string;
  /** Sources of the tree that are linked with `source`, such as "fs/ide.c". */
  treeSources?: string[];
  /** In place of `source`: a program as the tree's Makefiles link it, such as "fs/serv" or "user/sh". */
  fromTree?: string;
  /** A linker script with which it stands alone, without the tree's library and `user.lds`. */
  script?: string;
  /** Puts it on the first disk, as NAME.b, and not in the kernel. */
  onDisk?: boolean;
}

export interface Disk {
  /** By its path on the disk, a file or folder of the exercise. "" is the root. */
  files?: Record<string, string>;
  /** All zeros, without a file system. */
  empty?: boolean;
}

/**
 * It becomes a kernel of its own with a small C library, which starts at `source`'s `tool_main`.
 * That may call any function of the tool, `main` too. `printf` writes to the console.
 */
export interface HostTool {
  /** C of the exercise. It may `#include` a file by its path in the tree, to reach what is static. */
  source: string;
  /** Sources of the tree that are linked with it, such as "tools/readelf/readelf.c". */
  treeSources?: string[];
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

/** The short way to write the recipe of a lone file. */
export interface FunctionRecipe
  extends LoneFile, Pick<Recipe, "base" | "sources" | "image" | "symbols" | "optimisation"> {
  kind: "functions";
  solution: string;
}

/** The released recipe of a tree, whose `driver` is now `sources`. */
export interface TreeRecipe extends Pick<Recipe, "lab" | "base" | "programs" | "blanks"> {
  kind: "tree";
  driver: string[];
}

export type AnyRecipe = Recipe & { kind?: undefined } | FunctionRecipe | TreeRecipe;

/** The fields of the released shapes stay in the result, for programs that read them. */
export function asRecipe({ ...given }: AnyRecipe): Recipe {
  if ("driver" in given) return { ...given, sources: given.driver };
  if (!("defines" in given)) return given;
  const { defines, fileName, headers, fallbacks, prebuilt, init, main } = given;
  const loneFile = { defines, fileName, headers, fallbacks, prebuilt, init, main };
  return { ...given, lab: 2, loneFile };
}

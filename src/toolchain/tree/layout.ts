// Where things lie in a tree.

/** A tree's text files, by their path from its root. */
export type Tree = Map<string, string>;

export const KERNEL_SCRIPT = "kernel.lds";
export const USER_SCRIPT = "user/user.lds";
export const LAB_FILE = ".mos-this-lab";
/** What a build adds lies in this folder, which no hand-in has. */
export const OUR_FOLDER = ".moslab";

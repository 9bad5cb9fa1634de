// What the first disk holds.

/** With 16 entries to a block, the last of these lie in the directory's first indirect block. */
export const MANY = 165;

/** By path on the disk, the file of this folder. */
export const DISK_FILES: Record<string, string> = {
  "/note": "disk/note",
  "/empty": "disk/empty",
  "/dir/note": "disk/note",
  ...Object.fromEntries(
    Array.from({ length: MANY }, (_, index) => [`/many/${index}`, "disk/empty"]),
  ),
};

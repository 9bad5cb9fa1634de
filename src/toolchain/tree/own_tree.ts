// Our own tree, which solves all the labs.
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { SourceSubmission } from "../submission.ts";

const KERNEL = new URL("../../../kernel/", import.meta.url);

/** What kernel/ holds beside the tree. */
const NOT_OF_THE_TREE = ["exam", "prebuilt", "mos.elf"];

export async function ownTree(): Promise<SourceSubmission> {
  return treeOf(await textFilesIn(KERNEL, NOT_OF_THE_TREE));
}

export function treeOf(files: Record<string, string>): SourceSubmission {
  const path = "kern/pmap.c" in files ? "kern/pmap.c" : "lib/print.c";
  const { [path]: text, ...headers } = files;
  return { kind: "source", name: "mos", form: "checkout", path, text, headers };
}

/** All files below a folder by their paths from it, but those at or below `skipped`. */
export async function textFilesIn(
  folder: URL,
  skipped: string[] = [],
): Promise<Record<string, string>> {
  const root = fileURLToPath(folder);
  const read = async (prefix: string): Promise<string[][]> => {
    const entries = await Array.fromAsync(Deno.readDir(join(root, prefix)));
    const found = await Promise.all(entries.map(async ({ name, isDirectory }) => {
      const path = prefix + name;
      if (skipped.includes(path)) return [];
      if (isDirectory) return await read(`${path}/`);
      return [[path, await Deno.readTextFile(join(root, path))]];
    }));
    return found.flat();
  };
  return Object.fromEntries((await read("")).sort(([a], [b]) => a < b ? -1 : 1));
}

// Our own tree, which solves all the labs.
import type { SourceSubmission } from "../submission.ts";

const KERNEL = new URL("../../../kernel/", import.meta.url);

/** What kernel/ holds beside the tree. */
const NOT_OF_THE_TREE = ["exam", "prebuilt", "mos.elf"];

let ownFiles: [path: string, text: string][] | undefined;

export async function ownTree(): Promise<SourceSubmission> {
  ownFiles ??= (await filesIn("")).sort(([a], [b]) => a < b ? -1 : 1);
  return treeOf(Object.fromEntries(ownFiles));
}

export function treeOf(files: Record<string, string>): SourceSubmission {
  const path = "kern/pmap.c" in files ? "kern/pmap.c" : "lib/print.c";
  const { [path]: text, ...headers } = files;
  return { kind: "source", name: "mos", form: "checkout", path, text, headers };
}

async function filesIn(folder: string): Promise<[path: string, text: string][]> {
  const entries = await Array.fromAsync(Deno.readDir(new URL(`./${folder}`, KERNEL)));
  const found = entries.map(async ({ name, isDirectory }): Promise<[string, string][]> => {
    const path = folder + name;
    if (NOT_OF_THE_TREE.includes(path)) return [];
    if (isDirectory) return await filesIn(`${path}/`);
    return [[path, await Deno.readTextFile(new URL(path, KERNEL))]];
  });
  return (await Promise.all(found)).flat();
}

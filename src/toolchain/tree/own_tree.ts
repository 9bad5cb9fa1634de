// Our own tree, which solves all the labs.
import type { SourceSubmission } from "../submission.ts";

const KERNEL = new URL("../../../kernel/", import.meta.url);
const MAIN_FILE = "kern/pmap.c";

/** What kernel/ holds for the lone-file exams. */
const NOT_OF_THE_TREE = ["exam", "prebuilt", "mos.elf"];

export async function ownTree(): Promise<SourceSubmission> {
  const read = async (path: string): Promise<string[]> => [
    path,
    await Deno.readTextFile(new URL(path, KERNEL)),
  ];
  const { [MAIN_FILE]: text, ...headers } = Object.fromEntries(
    await Promise.all((await filesIn("")).sort().map(read)),
  );
  return { kind: "source", name: "mos", form: "checkout", path: MAIN_FILE, text, headers };
}

async function filesIn(folder: string): Promise<string[]> {
  const paths = [];
  for await (const { name, isDirectory } of Deno.readDir(new URL(folder || ".", KERNEL))) {
    if (NOT_OF_THE_TREE.includes(folder + name)) continue;
    paths.push(...isDirectory ? await filesIn(`${folder}${name}/`) : [folder + name]);
  }
  return paths;
}

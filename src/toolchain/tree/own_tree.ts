// Our own tree, which solves labs 1 to 4.
import type { SourceSubmission } from "../submission.ts";

const KERNEL = new URL("../../../kernel/", import.meta.url);
const MAIN_FILE = "kern/pmap.c";

/** What the tree has in common with the monitor's kernel is kept only there. */
const SHARED: Record<string, string> = {
  "kern/machine.c": "core/machine.c",
  "kern/printk.c": "core/printk.c",
  "lib/print.c": "core/print.c",
  "lib/string.c": "core/string.c",
};

export async function ownTree(): Promise<SourceSubmission> {
  const places = new Map([
    ...(await filesIn("include/")).map((path) => [path, path] as const),
    ...Object.entries(SHARED),
    ...(await filesIn("tree/")).map((path) => [path.slice("tree/".length), path] as const),
  ]);
  const read = async ([path, place]: [string, string]): Promise<string[]> => [
    path,
    await Deno.readTextFile(new URL(place, KERNEL)),
  ];
  const { [MAIN_FILE]: text, ...headers } = Object.fromEntries(
    await Promise.all([...places].sort().map(read)),
  );
  return { kind: "source", name: "mos", form: "checkout", path: MAIN_FILE, text, headers };
}

async function filesIn(folder: string): Promise<string[]> {
  const paths = [];
  for await (const { name, isDirectory } of Deno.readDir(new URL(folder, KERNEL))) {
    paths.push(...isDirectory ? await filesIn(`${folder}${name}/`) : [folder + name]);
  }
  return paths;
}

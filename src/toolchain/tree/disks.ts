// The disks of a kernel: those of the recipe, or else what the tree's fs/Makefile would write.
import { posix } from "node:path";
import { LabError } from "../../errors.ts";
import type { Recipe } from "../../judge/recipe.ts";
import { parseElf } from "../../machine/elf/mod.ts";
import { BLOCK_BYTES, DISK_BLOCKS, diskLayoutOf, writeDisk } from "../../mos/disk/mod.ts";
import { inOrder, type Link, type Product, Rejection } from "../jobs.ts";
import { lacking, type Project } from "../make/project.ts";
import { recipeFiles } from "../recipe_files.ts";
import type { TestSettings } from "./test_folders.ts";

/** By their paths on the disk. Without any, the disk has no file system. */
export type DiskPlan = Map<string, Uint8Array | Link> | undefined;

const SERVER = "fs/serv.b";

export async function recipeDisks(recipe: Recipe): Promise<DiskPlan[]> {
  return await Promise.all((recipe.disks ?? []).map(async ({ files = {}, empty }) => {
    const parts = Object.entries(files).map(([place, path]) => recipeFiles(recipe, path, place));
    return empty ? undefined : new Map((await Promise.all(parts)).flatMap((part) => [...part]));
  }));
}

/** Each file or folder goes into the root. Of two with one name, the later counts. */
export function treeDisks(project: Project, added: TestSettings["diskFiles"]): DiskPlan[] {
  const makefile = project.makefile("fs")!;
  const place = makefile.placeOf("FSIMGFILES");
  const listed = makefile.words("FSIMGFILES").map((it) => ({ path: makefile.fromRoot(it), place }));
  const byName = new Map([...listed, ...added].map((it) => [posix.basename(it.path), it]));
  const disk: DiskPlan = new Map();
  for (const [name, { path, place }] of byName) {
    const inside = [...project.files].filter(([it]) => it === path || it.startsWith(`${path}/`));
    for (const [file, content] of inside) {
      const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
      disk.set(name + file.slice(path.length), bytes);
    }
    if (inside.length > 0) continue;
    if (!path.endsWith(".b")) throw lacking(path, project.lab, place);
    disk.set(name, project.program(path, place));
  }
  return [disk, undefined];
}

/** Entries get the layout of the tree's own `struct File`, which its file server shows. */
export async function writeDisks(
  plans: DiskPlan[],
  project: Project,
  link: (program: Link) => Promise<Product>,
): Promise<Uint8Array[]> {
  if (plans.length === 0) return [];
  const [server, ...disks] = await inOrder([
    project.lab >= 5 ? link(project.program(SERVER, { file: "fs/Makefile" })) : undefined,
    ...plans.map((plan) =>
      plan && inOrder([...plan].map(async ([path, it]): Promise<[string, Uint8Array]> => [
        path,
        it instanceof Uint8Array ? it : (await link(it)).bytes,
      ]))
    ),
  ]);
  try {
    const layout = server && diskLayoutOf(parseElf(server.bytes));
    return disks.map((files) =>
      files ? writeDisk(new Map(files), { layout }) : new Uint8Array(DISK_BLOCKS * BLOCK_BYTES)
    );
  } catch (error) {
    if (!(error instanceof LabError)) throw error;
    throw Rejection.of(error.text, { file: "fs/Makefile" });
  }
}

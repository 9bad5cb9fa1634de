// Submissions of our own, in each form that students hand in.
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { packTar } from "modern-tar";
import { readSubmission, type SourceSubmission } from "../../src/toolchain/mod.ts";

export type Files = Record<string, string | Uint8Array>;

export const encode = (text: string | Uint8Array) =>
  typeof text === "string" ? new TextEncoder().encode(text) : text;

export const kernelFile = (path: string) =>
  Deno.readTextFileSync(new URL(`../../kernel/${path}`, import.meta.url));

export const buddyFile = (path: string) => kernelFile(`../src/exercises/buddy/${path}`);

export const ALLOCATOR = buddyFile("solution.c");
export const BUDDY_LISTS = buddyFile("kernel/buddy_free_list.c");
export const BUDDY_INIT = buddyFile("kernel/buddy_init.c");
export const WHOLE_PMAP = kernelFile("kern/pmap.c") + BUDDY_LISTS + BUDDY_INIT + ALLOCATOR;

export const SKELETON = `
int buddy_alloc(u_int size, struct Page **new) { return -E_NO_MEM; }
void buddy_free(struct Page *pp, int npp) {}
`;

/** Its struct Page has 28 bytes, with the link in the middle, and it has a header of its own. */
export const CHECKOUT: Files = {
  "Makefile": "all:\n\t$(error the Makefile must not run)\n",
  "kern/pmap.c": `#include <own.h>\n${WHOLE_PMAP}\nint own(void) { return pages->pp_own[OWN]; }\n`,
  "kern/env.c": "this is not compiled",
  "include/own.h": "#define OWN 3\n",
  "include/pmap.h": kernelFile("include/pmap.h")
    .replace("struct Page {", "struct Page {\n\tint pp_own[4];"),
};

export const under = (folder: string, files: Files): Files =>
  Object.fromEntries(Object.entries(files).map(([path, body]) => [`${folder}/${path}`, body]));

export const zip = (files: Files) =>
  zipSync(Object.fromEntries(Object.entries(files).map(([path, body]) => [path, encode(body)])));

export const tar = (files: Files) =>
  packTar(
    Object.entries(files).map(([name, body]) => ({
      header: { name, size: encode(body).length },
      body,
    })),
  );

export const tarGz = async (files: Files) => gzipSync(await tar(files));

export const source = async (content: string | Uint8Array, name = "buddy.c") =>
  await readSubmission(name, encode(content)) as SourceSubmission;

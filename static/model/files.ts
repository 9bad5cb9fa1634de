// Tells apart the files that a student drops on the page.
import type { Files } from "../client/types.ts";
import { decodeSource, startsWith, withUnixLines } from "./source_text.ts";

export type Dropped =
  | { kind: "texts"; files: Files }
  | { kind: "archive"; archive: File }
  | { kind: "kernel"; form: FormData; archive?: File }
  | Refused;

export interface Refused {
  kind: "refused";
  reason: "unknownFile" | "oneAtATime" | "tooManyDisks" | "tooLarge" | "needsTree";
  name: string;
}

const MAX_TEXT_BYTES = 1 << 20;
const MAX_DISKS = 4;
const ELF = [0x7f, 0x45, 0x4c, 0x46];
const ZIP = [0x50, 0x4b, 0x03, 0x04];
const GZIP = [0x1f, 0x8b];

export async function classify(files: File[]): Promise<Dropped> {
  // A folder arrives as a file that cannot be read.
  const heads = await Promise.all(files.map((file) => bytesOf(file.slice(0, 4)).catch(() => null)));
  if (heads.includes(null)) return refused("unknownFile", files[heads.indexOf(null)]);
  const starting = (magic: number[]): File[] =>
    files.filter((_, index) => startsWith(heads[index]!, magic));
  const kernels = starting(ELF);
  const tars = files.filter(({ name }) => /\.tar$/i.test(name));
  const archives = [...new Set([...starting(ZIP), ...starting(GZIP), ...tars])];
  if (kernels.length > 1 || archives.length > 1) return refused("oneAtATime", files[0]);

  const [[kernel], [archive]] = [kernels, archives];
  const others = files.filter((file) => file !== kernel && file !== archive);
  if (kernel) return kernelWithDisks(kernel, others, archive);
  if (!archive) return await texts(files);
  return others.length > 0 ? refused("oneAtATime", archive) : { kind: "archive", archive };
}

export function refused(reason: Refused["reason"], { name }: { name: string }): Refused {
  return { kind: "refused", reason, name };
}

async function texts(files: File[]): Promise<Dropped> {
  const entries = [];
  for (const file of files) {
    if (file.size > MAX_TEXT_BYTES) return refused("tooLarge", file);
    const text = decodeSource(await bytesOf(file));
    if (text === "" || text.includes("\0")) return refused("unknownFile", file);
    entries.push([file.name, withUnixLines(text)]);
  }
  return { kind: "texts", files: Object.fromEntries(entries) };
}

function kernelWithDisks(kernel: File, disks: File[], archive?: File): Dropped {
  if (disks.length > MAX_DISKS) return refused("tooManyDisks", kernel);
  // MOS wants its file system, fs.img, on drive 0, although empty.img sorts before it.
  const rank = (file: File): number => file.name.startsWith("fs") ? 0 : 1;
  const form = new FormData();
  form.set("kernel", kernel);
  disks.toSorted((a, b) => rank(a) - rank(b) || a.name.localeCompare(b.name))
    .forEach((disk, drive) => form.set(`disk${drive}`, disk));
  return { kind: "kernel", form, archive };
}

async function bytesOf(blob: Blob): Promise<Uint8Array> {
  return new Uint8Array(await blob.arrayBuffer());
}

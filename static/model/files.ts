// Tells apart the files that a student drops on the page.
import { type ArchiveFormat, unpack } from "./archive.ts";
import { type Code, oneFile } from "./code.ts";
import { decodeSource, startsWith, withUnixLines } from "./source_text.ts";

export type Dropped =
  | { kind: "code"; code: Code }
  | { kind: "upload"; form: FormData }
  | {
    kind: "refused";
    reason: "unknownFile" | "oneAtATime" | "tooManyDisks" | "tooLarge";
    name: string;
  };

const MAX_TEXT_BYTES = 1 << 20;
const MAX_ARCHIVE_BYTES = 64 << 20;
const MAX_DISKS = 4;
const ELF = [0x7f, 0x45, 0x4c, 0x46];
const ZIP = [0x50, 0x4b, 0x03, 0x04];
const GZIP = [0x1f, 0x8b];

export async function classify(files: File[]): Promise<Dropped> {
  // A folder arrives as a file that cannot be read.
  const heads = await Promise.all(files.map((file) => bytesOf(file.slice(0, 4)).catch(() => null)));
  const [{ name, size }] = files;
  if (heads.includes(null)) {
    return { kind: "refused", reason: "unknownFile", name: files[heads.indexOf(null)].name };
  }
  const kernels = files.filter((_, index) => startsWith(heads[index]!, ELF));
  if (kernels.length === 1) return kernelWithDisks(kernels[0], files);
  if (files.length > 1) return { kind: "refused", reason: "oneAtATime", name };

  if (startsWith(heads[0]!, ZIP)) return archive(files[0], "zip");
  if (startsWith(heads[0]!, GZIP)) return archive(files[0], "tar.gz");
  if (/\.tar$/i.test(name)) return archive(files[0], "tar");
  // A header or a Makefile dropped by mistake must not take the draft's place.
  if (!/\.(c|txt)$/i.test(name) || size === 0) {
    return { kind: "refused", reason: "unknownFile", name };
  }
  if (size > MAX_TEXT_BYTES) return { kind: "refused", reason: "tooLarge", name };
  const text = decodeSource(await bytesOf(files[0]));
  if (text.includes("\0")) return { kind: "refused", reason: "unknownFile", name };
  return { kind: "code", code: oneFile(name, withUnixLines(text)) };
}

export function isArchiveName(name: string): boolean {
  return /\.(zip|tar|t?gz)$/i.test(name);
}

/** Only its name tells that a session runs an archive. */
async function archive(file: File, format: ArchiveFormat): Promise<Dropped> {
  const name = isArchiveName(file.name) ? file.name : `${file.name}.${format}`;
  const files = file.size <= MAX_ARCHIVE_BYTES && await unpack(format, await bytesOf(file));
  if (files) return { kind: "code", code: { name, files } };
  const form = new FormData();
  form.set("source", file, name);
  return { kind: "upload", form };
}

function kernelWithDisks(kernel: File, files: File[]): Dropped {
  // MOS wants its file system, fs.img, on drive 0, although empty.img sorts before it.
  const rank = (file: File): number => file.name.startsWith("fs") ? 0 : 1;
  const disks = files.filter((file) => file !== kernel)
    .sort((a, b) => rank(a) - rank(b) || a.name.localeCompare(b.name));
  if (disks.length > MAX_DISKS) {
    return { kind: "refused", reason: "tooManyDisks", name: kernel.name };
  }
  const form = new FormData();
  form.set("kernel", kernel);
  disks.forEach((disk, drive) => form.set(`disk${drive}`, disk));
  return { kind: "upload", form };
}

async function bytesOf(blob: Blob): Promise<Uint8Array> {
  return new Uint8Array(await blob.arrayBuffer());
}

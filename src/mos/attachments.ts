// Disks and further kernels ride behind a kernel's ELF file, so that a build is one byte array.
// An uploaded kernel can bring any attachments, so they never say what is expected.
import { Buffer } from "node:buffer";
import type { Diagnostic } from "../api/mod.ts";

export interface Attachments {
  disks: Uint8Array[];
  /** What is typed at the console when a session boots it. */
  input: string;
  /** By test folder, as the recipe spells it. Each is an image with attachments of its own. */
  tests: Record<string, Uint8Array>;
  /** By name, the recipe's host tools. Each is a kernel. */
  tools: Record<string, Uint8Array>;
  /** Why a test or a tool is missing above: the compiler's messages. */
  unbuilt: Record<string, Diagnostic[]>;
}

/** Where a part starts in the image, how many of its bytes are stored, and its whole length. */
type Extent = [start: number, stored: number, length: number];

interface Index {
  elfBytes: number;
  disks: Extent[];
  input?: string;
  tests: Record<string, Extent>;
  tools: Record<string, Extent>;
  unbuilt: Record<string, Diagnostic[]>;
}

/** An image ends in its index as JSON, the length of that in four bytes, and this. */
const MAGIC = new TextEncoder().encode("moslab+1");
const TRAILER_BYTES = 4 + MAGIC.length;
const STEP_BYTES = 32 << 10;
const MAX_DISKS = 2;
const MAX_INPUT_LENGTH = 1 << 20;
const MAX_DISK_BYTES = 16 << 20;

export function withAttachments(elf: Uint8Array, given: Partial<Attachments>): Uint8Array {
  const { disks = [], input, tests = {}, tools = {}, unbuilt = {} } = given;
  const isBare = [disks, tests, tools, unbuilt].every((it) => Object.keys(it).length === 0);
  if (isBare && !input) return elf;
  const parts: [Uint8Array, number][] = [];
  let size = 0;
  const add = (bytes: Uint8Array, stored = bytes.length): Extent => {
    const start = Math.ceil(size / 8) * 8;
    parts.push([bytes.subarray(0, stored), start]);
    size = start + stored;
    return [start, stored, bytes.length];
  };
  add(elf);
  const index: Index = {
    elfBytes: elf.length,
    disks: disks.map((disk) => add(disk, lengthWithoutZeros(disk))),
    input,
    tests: mapValues(tests, add),
    tools: mapValues(tools, add),
    unbuilt,
  };
  const [, indexBytes] = add(new TextEncoder().encode(JSON.stringify(index)));
  const image = new Uint8Array(size + TRAILER_BYTES);
  for (const [bytes, start] of parts) image.set(bytes, start);
  new DataView(image.buffer).setUint32(size, indexBytes, true);
  image.set(MAGIC, size + 4);
  return image;
}

/** Damaged attachments count as none. The disks are fresh copies, which a machine may write to. */
export function attachmentsOf(image: Uint8Array): Attachments {
  const { disks = [], input, tests = {}, tools = {}, unbuilt = {} } = indexOf(image) ?? {};
  const stored = ([start, length]: Extent): Uint8Array => image.subarray(start, start + length);
  const whole = (extent: Extent): Uint8Array => {
    const disk = new Uint8Array(extent[2]);
    disk.set(stored(extent));
    return disk;
  };
  return {
    disks: disks.map(whole),
    input: typeof input === "string" ? input.slice(0, MAX_INPUT_LENGTH) : "",
    tests: mapValues(tests, stored),
    tools: mapValues(tools, stored),
    unbuilt,
  };
}

/** The kernel's ELF file alone. */
export function withoutAttachments(image: Uint8Array): Uint8Array {
  return image.subarray(0, indexOf(image)?.elfBytes);
}

function indexOf(image: Uint8Array): Index | undefined {
  const end = image.length - TRAILER_BYTES;
  if (end < 0 || MAGIC.some((byte, at) => image[end + 4 + at] !== byte)) return undefined;
  const start = end - new DataView(image.buffer, image.byteOffset).getUint32(end, true);
  const isCount = (it: number): boolean => Number.isInteger(it) && it >= 0;
  const fits = ([at, stored, length]: Extent): boolean =>
    [at, stored, length].every(isCount) && at + stored <= start && stored <= length;
  const isMessage = (it: Diagnostic): boolean => typeof it.message === "string";
  try {
    const index: Index = JSON.parse(new TextDecoder().decode(image.subarray(start, end)));
    const { elfBytes, disks, tests, tools, unbuilt } = index;
    const isSound = isCount(elfBytes) && disks.length <= MAX_DISKS &&
      [...disks, ...Object.values(tests), ...Object.values(tools)].every(fits) &&
      disks.every(([, , length]) => length <= MAX_DISK_BYTES) &&
      Object.values(unbuilt).every((messages) => messages.every(isMessage));
    return isSound ? index : undefined;
  } catch {
    return undefined;
  }
}

/** Most of a disk is unused. */
function lengthWithoutZeros(disk: Uint8Array): number {
  const zeros = Buffer.alloc(STEP_BYTES);
  let length = disk.length;
  while (length >= STEP_BYTES && zeros.equals(disk.subarray(length - STEP_BYTES, length))) {
    length -= STEP_BYTES;
  }
  return length;
}

function mapValues<From, To>(
  record: Record<string, From>,
  map: (value: From) => To,
): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value)]));
}

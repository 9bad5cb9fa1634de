/**
 * The stored form of a snapshot. All numbers are little-endian:
 *
 *     "MOSS"  u32 version  u32 length of the header  the header, as JSON
 *     the UART's unread input  each IDE channel's buffer  the pages of RAM and of each disk
 *
 * The header lists the page numbers of each store, in rising order. Pages of zeros are left out.
 * Format 1 has one channel and two disks, and is always of the board's first revision.
 */
import type { Text } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import { ARCHITECTURE_WORDS } from "./cpu/state.ts";
import type { WatchdogState } from "./cpu/watchdog.ts";
import { type DiskImage, DRIVES, MAX_DISK_BYTES } from "./devices/disk.ts";
import { type IdeState, idleChannel } from "./devices/ide.ts";
import { UART_REGISTERS, type UartState } from "./devices/uart.ts";
import { type KernelLayout, NO_LAYOUT } from "./kernel_layout.ts";
import { bytes as arena, PAGE_BYTES, pageWords, RAM_BYTES } from "./memory/arena.ts";
import { isZero, PagedStore, releaseImage, type StoreImage } from "./memory/paged_store.ts";
import { FIRST_REVISION, LATEST_REVISION, type Revision } from "./revision.ts";
import type { Crash } from "./types.ts";

export interface MachineImage {
  revision: Revision;
  layout: KernelLayout;
  instructionsPerTick: number;
  instructions: number;
  heldUntil: number;
  timerAt: number;
  forcedTicks?: readonly number[];
  halted: boolean;
  crash: Crash | undefined;
  watchdog: WatchdogState;
  cpu: Int32Array;
  uart: UartState;
  channels: IdeState[];
  ram: StoreImage;
  disks: (DiskImage | undefined)[];
}

type StoreHeader = Omit<StoreImage, "frames">;
type ChannelHeader = Omit<IdeState, "buffer"> & { buffer: number };

interface Header extends Omit<MachineImage, "cpu" | "uart" | "channels" | "ram" | "disks"> {
  cpu: number[];
  uart: Omit<UartState, "input"> & { input: number };
  channels: ChannelHeader[];
  /** RAM, then the drives. */
  stores: (StoreHeader | null)[];
}

/** "MOSS", as a little-endian word. */
const MAGIC = 0x53534f4d;
const VERSION = 2;
const FORMAT_1_CPU_WORDS = 136;
const PREFIX_BYTES = 12;

function withoutZeroPages({ size, pages, frames }: StoreImage): StoreImage {
  const kept = [...pages.keys()].filter((i) => !isZero(pageWords(frames[i])))
    .sort((a, b) => pages[a] - pages[b]);
  return { size, pages: kept.map((i) => pages[i]), frames: kept.map((i) => frames[i]) };
}

/** Writes an object's keys in one order, however the object was built. */
function sortedKeys(_key: string, value: unknown): unknown {
  if (value === null || typeof value !== "object" || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => a < b ? -1 : 1));
}

export function encodeImage(
  { ram, disks, cpu, uart, channels, ...rest }: MachineImage,
): Uint8Array {
  const stores = [ram, ...disks].map((store) => store && withoutZeroPages(store));
  const header: Header = {
    ...rest,
    cpu: Array.from(cpu),
    uart: { ...uart, input: uart.input.length },
    channels: channels.map(channelHeader),
    stores: stores.map((store) => store ? { size: store.size, pages: store.pages } : null),
  };
  const json = new TextEncoder().encode(JSON.stringify(header, sortedKeys));
  const parts = [
    new Uint8Array(Uint32Array.of(MAGIC, VERSION, json.length).buffer),
    json,
    uart.input,
    ...channels.map(({ buffer }) => buffer),
    ...stores.flatMap((store) => store?.frames ?? []).map((f) => arena.subarray(f, f + PAGE_BYTES)),
  ];
  const result = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  parts.reduce((offset, part) => (result.set(part, offset), offset + part.length), 0);
  return result;
}

function channelHeader(channel: IdeState): ChannelHeader {
  return { ...channel, buffer: channel.buffer.length };
}

function fromFormat1({ ide, cpu, uart, stores, ...rest }: Header & { ide: ChannelHeader }): Header {
  const zeros = (count: number): number[] => new Array(count).fill(0);
  return {
    ...rest,
    revision: FIRST_REVISION,
    layout: NO_LAYOUT,
    instructionsPerTick: 1,
    heldUntil: 0,
    cpu: cpu.concat(zeros(ARCHITECTURE_WORDS - FORMAT_1_CPU_WORDS)),
    uart: {
      ...uart,
      registers: uart.registers.concat(zeros(UART_REGISTERS - uart.registers.length)),
    },
    channels: [ide, channelHeader(idleChannel())],
    stores: [...stores, null, null],
  };
}

function damaged(why: Text): LabError {
  return new LabError("bad_input", "bad_snapshot", {
    en: `The snapshot cannot be read: ${why.en}.`,
    zh: `无法读取快照：${why.zh}。`,
  });
}

function readHeader(bytes: Uint8Array): { header: Header; bodyStart: number } {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (bytes.length < PREFIX_BYTES || view.getUint32(0, true) !== MAGIC) {
    throw damaged({
      en: "it does not start like a snapshot",
      zh: "它的开头不像快照",
    });
  }
  const version = view.getUint32(4, true);
  if (version < 1 || version > VERSION) {
    throw damaged({
      en: `its format ${version} needs a newer moslab`,
      zh: `它的格式 ${version} 需要更新版本的 moslab`,
    });
  }
  const bodyStart = PREFIX_BYTES + view.getUint32(8, true);
  try {
    const stored = JSON.parse(new TextDecoder().decode(bytes.subarray(PREFIX_BYTES, bodyStart)));
    const header = version === 1 ? fromFormat1(stored) : stored;
    if (isSound(header, bytes.length - bodyStart)) return { header, bodyStart };
  } catch {
    // Broken JSON and missing fields mean the same as wrong ones.
  }
  throw damaged({
    en: "it is cut short or damaged",
    zh: "它不完整或已损坏",
  });
}

function isSound(header: Header, bodyBytes: number): boolean {
  const { cpu, stores, uart, channels, instructions, timerAt, layout, revision } = header;
  const [first, second] = channels;
  const pages = stores.reduce((sum, store) => sum + (store?.pages.length ?? 0), 0);
  return cpu.length === ARCHITECTURE_WORDS && stores.length === 1 + DRIVES.length &&
    channels.length === 2 &&
    isCount(revision - FIRST_REVISION) && revision <= LATEST_REVISION &&
    isCount(header.instructionsPerTick - 1) &&
    [layout.codeStart, layout.codeEnd, layout.end, header.heldUntil].every(isCount) &&
    [instructions, timerAt, uart.input, first.buffer, second.buffer].every(isCount) &&
    timerAt >= instructions &&
    (header.forcedTicks ?? []).every((at) => isCount(at) && at >= timerAt) &&
    stores[0]?.size === RAM_BYTES &&
    stores.every((store) =>
      !store || isCount(store.size) && store.size <= MAX_DISK_BYTES &&
        store.pages.every((page) => isCount(page) && page * PAGE_BYTES < store.size)
    ) &&
    Array.isArray(uart.registers) &&
    channels.every((ide) => [ide.registers, ide.status, ide.error].every(Array.isArray)) &&
    isCount(header.watchdog.repeats) &&
    bodyBytes === uart.input + first.buffer + second.buffer + pages * PAGE_BYTES;
}

const isCount = (value: number): boolean => Number.isSafeInteger(value) && value >= 0;

export function decodeImage(bytes: Uint8Array): MachineImage {
  const { header: { cpu, uart, channels, stores, ...rest }, bodyStart } = readHeader(bytes);
  let offset = bodyStart;
  const take = (length: number): Uint8Array => bytes.subarray(offset, offset += length);
  const input = new Uint8Array(take(uart.input));
  const buffers = channels.map(({ buffer }) => new Uint8Array(take(buffer)));
  const images: (StoreImage | undefined)[] = [];
  try {
    for (const store of stores) images.push(store ? readStore(store, take) : undefined);
  } catch (error) {
    for (const image of images) if (image) releaseImage(image);
    throw error;
  }
  return {
    ...rest,
    cpu: Int32Array.from(cpu),
    uart: { ...uart, input },
    channels: channels.map((channel, index) => ({ ...channel, buffer: buffers[index] })),
    ram: images[0]!,
    disks: images.slice(1),
  };
}

function readStore({ size, pages }: StoreHeader, take: (n: number) => Uint8Array): StoreImage {
  const store = new PagedStore(size);
  try {
    for (const page of pages) store.write(page * PAGE_BYTES, take(PAGE_BYTES));
    return store.image();
  } finally {
    store.clear();
  }
}

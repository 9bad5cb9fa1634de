import type { Core } from "./core.ts";
import { selectTables } from "./cpu/cp0.ts";
import { ARCHITECTURE_WORDS, cpu, REVISION } from "./cpu/state.ts";
import { Disk, DRIVES, readWhole } from "./devices/disk.ts";
import { releaseImage } from "./memory/paged_store.ts";
import { flushAll, flushWrites } from "./memory/soft_tlb.ts";
import { decodeImage, encodeImage, type MachineImage } from "./snapshot_format.ts";
import type { WrittenPage } from "./types.ts";

const images = new WeakMap<Snapshot, MachineImage>();

/**
 * A machine's whole state at one moment. It shares pages with the machine until either changes
 * them, and belongs to the thread that made it. Dispose of it to give the pages back.
 */
export class Snapshot {
  readonly instructions: number;

  /** Use `Machine.snapshot` or `Snapshot.fromBytes`. */
  constructor(image: MachineImage) {
    images.set(this, image);
    this.instructions = image.instructions;
  }

  static fromBytes(bytes: Uint8Array): Snapshot {
    return new Snapshot(decodeImage(bytes));
  }

  /** Equal states give equal bytes. */
  toBytes(): Uint8Array {
    const image = imageOf(this);
    const disks = image.disks.map((disk) => disk?.source && readWhole(disk));
    try {
      return encodeImage({ ...image, disks: disks.map((disk, i) => disk ?? image.disks[i]) });
    } finally {
      for (const disk of disks) if (disk) releaseImage(disk);
    }
  }

  dispose(): void {
    const image = images.get(this);
    images.delete(this);
    for (const store of image ? [image.ram, ...image.disks] : []) if (store) releaseImage(store);
  }

  [Symbol.dispose](): void {
    this.dispose();
  }
}

function imageOf(snapshot: Snapshot): MachineImage {
  const image = images.get(snapshot);
  if (!image) throw new Error("The snapshot has been disposed of.");
  return image;
}

export function takeSnapshot(core: Core): Snapshot {
  // The pages are about to be shared, so the next store to each has to copy it.
  flushWrites();
  const { uart, channels, disks } = core.board;
  return new Snapshot({
    revision: core.revision,
    layout: core.layout,
    instructionsPerTick: core.clock.instructionsPerTick,
    heldUntil: core.clock.heldUntil,
    instructions: core.clock.now,
    timerAt: core.clock.timerAt,
    forcedTicks: core.clock.forcedTicks.length > 0 ? core.clock.forcedTicks : undefined,
    halted: core.halted,
    crash: core.crash,
    watchdog: core.watchdog.state,
    cpu: cpu.slice(0, ARCHITECTURE_WORDS),
    uart: uart.save(),
    channels: channels.map((channel) => channel.save()),
    ram: core.ram.store.image(),
    disks: DRIVES.map((drive) => disks[drive]?.image()),
  });
}

export function pagesWrittenSince(core: Core, snapshot: Snapshot): WrittenPage[] {
  return core.ram.writtenSince(imageOf(snapshot).ram);
}

export function restoreSnapshot(core: Core, snapshot: Snapshot): void {
  const image = imageOf(snapshot);
  const { board } = core;
  flushAll();
  core.revision = cpu[REVISION] = image.revision;
  core.layout = image.layout;
  core.clock.instructionsPerTick = image.instructionsPerTick;
  core.clock.heldUntil = image.heldUntil;
  core.clock.sliceEnd = core.compileCredit.earnedUntil = image.instructions;
  core.clock.timerAt = image.timerAt;
  core.clock.forcedTicks = image.forcedTicks ?? [];
  core.halted = image.halted;
  core.crash = image.crash;
  core.watchdog.state = image.watchdog;
  core.debug.forgetStops();
  cpu.set(image.cpu);
  selectTables();
  board.uart.restore(image.uart);
  board.channels.forEach((channel, index) => channel.restore(image.channels[index]));
  core.ram.store.restore(image.ram);
  for (const disk of board.disks) disk?.clear();
  board.disks = image.disks.map((disk) => disk && Disk.from(disk));
}

/** Puts a machine in the state in which QEMU's Malta boot loader hands over to a kernel. */
import { LabError } from "../errors.ts";
import { hex } from "../hex.ts";
import type { Core } from "./core.ts";
import { resetCp0 } from "./cpu/cp0_map.ts";
import { cpu, KSEG0, LINKED_ADDRESS, PC, RA, SP, UNMAPPED_MASK } from "./cpu/state.ts";
import { Disk, type DiskSource, DRIVES, MAX_DISK_BYTES } from "./devices/disk.ts";
import { BOOT_ARGUMENTS as ARGUMENTS, layoutOf } from "./kernel_layout.ts";
import { RAM_BYTES } from "./memory/arena.ts";
import type { BootImage } from "./types.ts";

const A0 = 4;

// As in QEMU's hw/mips/malta.c: a table of 16 pointers, then a 256-byte slot for each string. The
// strings are two arguments and the environment.
const STRINGS = ARGUMENTS + 16 * 4;
const BOOT_STRINGS = [
  ["mos", ""],
  ["memsize", `${RAM_BYTES}`],
  ["ememsize", `${RAM_BYTES}`],
  ["modetty0", "38400n8r"],
].flat();

export function boot(
  core: Core,
  image: BootImage,
  disks: readonly (Uint8Array | DiskSource | undefined)[],
): void {
  if (disks.length > DRIVES.length) {
    throw new LabError("bad_input", "too_many_disks", {
      en: `Give at most ${DRIVES.length} disks, not ${disks.length}.`,
      zh: `最多只能有 ${DRIVES.length} 块磁盘，而这里有 ${disks.length} 块。`,
    });
  }
  disks.forEach((bytes, drive) => bytes && attachDisk(core, drive, bytes));
  BOOT_STRINGS.forEach((text, index) => {
    core.ram.write32(ARGUMENTS + 4 * index, KSEG0 + STRINGS + 256 * index);
    core.ram.write(STRINGS + 256 * index, new TextEncoder().encode(text));
  });
  for (const { address, bytes, size } of image.segments) {
    const physical = address & UNMAPPED_MASK;
    if (physical + Math.max(size, bytes.length) > RAM_BYTES) {
      throw new LabError(
        "bad_input",
        "bad_kernel",
        {
          en: `The segment at ${
            hex(address)
          } does not fit in 64 MiB of RAM. Link it at 0x80020000.`,
          zh: `位于 ${hex(address)} 的段装不进 64 MiB 的内存。请把它链接到 0x80020000。`,
        },
      );
    }
    core.ram.write(physical, bytes);
  }
  core.layout = layoutOf(image);
  resetCp0();
  core.watchdog.reset();
  cpu.set([2, KSEG0 + ARGUMENTS, KSEG0 + ARGUMENTS + 8, RAM_BYTES], A0);
  cpu[SP] = KSEG0 + ARGUMENTS - 64;
  cpu[RA] = cpu[PC] = image.entry;
  cpu[LINKED_ADDRESS] = 1;
}

function attachDisk(core: Core, drive: number, contents: Uint8Array | DiskSource): void {
  const size = "page" in contents ? contents.size : contents.length;
  if (size > MAX_DISK_BYTES) {
    throw new LabError(
      "too_large",
      "disk_too_large",
      {
        en: `Disk ${drive} has ${size} bytes. The limit is ${MAX_DISK_BYTES / 2 ** 30} GiB.`,
        zh: `磁盘 ${drive} 有 ${size} 字节，上限是 ${MAX_DISK_BYTES / 2 ** 30} GiB。`,
      },
    );
  }
  const disk = core.board.disks[drive] = new Disk(size, "page" in contents ? contents : undefined);
  if (!("page" in contents)) disk.write(0, contents);
}

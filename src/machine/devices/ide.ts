/**
 * One IDE channel: two drives, programmed I/O and 28-bit addresses. Registers, bits and commands
 * are those of ATA/ATAPI-6 (T13/1410D), clauses 7 and 8. Where it leaves a result open, this does
 * as QEMU's hw/ide/core.c does.
 */
import { FIRST_REVISION } from "../revision.ts";
import type { BoardHost } from "./host.ts";
import { type Disk, SECTOR_BYTES } from "./disk.ts";

/** A channel's master or slave. */
type Unit = 0 | 1;

interface Drives {
  disk(unit: Unit): Disk | undefined;
  wrote(unit: Unit, offset: number, bytes: Uint8Array): void;
}

/** What a snapshot keeps of a channel, apart from the disks. */
export interface IdeState {
  /** The command block, by register offset. */
  registers: number[];
  status: number[];
  error: number[];
  transfer?: { drive: Unit; writing: boolean; sector: number; left: number; position: number };
  /** The drive has done its work, but does not show so until this time or after these polls. */
  busy?: { until: number; polls: number };
  buffer: Uint8Array;
}

// Register offsets. Reading COMMAND or IDE_CONTROL gives the status.
export const IDE_DATA = 0;
const ERROR = 1;
const COUNT = 2;
const LBA_LOW = 3;
const LBA_MID = 4;
const LBA_HIGH = 5;
const DEVICE = 6;
const COMMAND = 7;
export const IDE_CONTROL = 0x206;

const Status = { failed: 0x01, wantsData: 0x08, seekDone: 0x10, ready: 0x40, busy: 0x80 } as const;
const READY = Status.ready | Status.seekDone;
const ERROR_ABORTED = 0x04;
const DIAGNOSIS_PASSED = 0x01;
const Device = { lbaTop: 0x0f, slave: 0x10, usesLba: 0x40, alwaysSet: 0xa0 } as const;
const CONTROL_RESET = 0x04;

// Each has a second code, which once meant "without retries".
const READ_SECTORS = [0x20, 0x21];
const WRITE_SECTORS = [0x30, 0x31];
const FLUSH_CACHE = 0xe7;
/** What a sector count of 0 stands for. */
const MOST_SECTORS = 256;

// Long enough to catch a driver that does not wait, even through system calls. One that does wait
// need not spend that long.
const BUSY_INSTRUCTIONS = 10_000;
const BUSY_POLLS = 2;

export function idleChannel(): IdeState {
  const registers = new Array(COMMAND + 1).fill(0);
  // The signature of an ATA drive after a reset.
  registers[COUNT] = registers[LBA_LOW] = 1;
  registers[DEVICE] = Device.alwaysSet;
  return { registers, status: [READY, READY], error: [0, 0], buffer: new Uint8Array(0) };
}

export class IdeChannel {
  #state = idleChannel();

  constructor(private readonly host: BoardHost, private readonly drives: Drives) {}

  get #unit(): Unit {
    return this.#state.registers[DEVICE] & Device.slave ? 1 : 0;
  }

  /** The first revision's drives are never busy, and take any access at any time. */
  get #lenient(): boolean {
    return this.host.revision === FIRST_REVISION;
  }

  read(offset: number, width: number): number {
    if (offset === IDE_DATA) return this.#readData(width);
    if (width > 1 && !this.#lenient) return -1;
    const { registers, status, error } = this.#state;
    if (!this.drives.disk(0) && !this.drives.disk(1)) return 0;
    if (offset > ERROR && offset < COMMAND) return registers[offset];
    // A slave that is alone answers for its master.
    if (!this.drives.disk(this.#unit) && (this.#lenient || this.#unit === 1)) return 0;
    if (offset === ERROR) return error[this.#unit];
    if (!this.#isBusy()) return status[this.#unit];
    if (this.#state.busy!.polls-- > 0) return READY | Status.busy;
    this.#state.busy = undefined;
    return status[this.#unit];
  }

  write(offset: number, width: number, value: number): void {
    if (offset === IDE_DATA) return this.#writeData(width, value);
    if (!this.#lenient) {
      if (offset === IDE_CONTROL && value & CONTROL_RESET) return this.#reset();
      if (width > 1 || this.#isBusy() || this.#state.transfer) return;
    }
    if (offset === COMMAND) return this.#command(value & 0xff);
    if (offset === IDE_CONTROL) return;
    this.#state.registers[offset] = value & 0xff | (offset === DEVICE ? Device.alwaysSet : 0);
  }

  /** The sector whose next words the data register takes or gives, with nothing else to do. */
  sectorUnderWay(writing: boolean): { buffer: Uint8Array; position: number } | undefined {
    const { buffer, busy } = this.#state;
    const transfer = busy ? undefined : this.#openTransfer(writing, 4);
    return transfer && { buffer, position: transfer.position };
  }

  /** The guest has moved that sector's words up to `position`, which is short of its end. */
  moveOn(buffer: Uint8Array, position: number): void {
    if (position === this.#state.transfer!.position) return;
    this.host.changed();
    this.#state.buffer.set(buffer);
    this.#state.transfer!.position = position;
  }

  save(): IdeState {
    return copyOf(this.#state);
  }

  restore(state: IdeState): void {
    this.#state = copyOf(state);
  }

  #isBusy(): boolean {
    const { busy } = this.#state;
    if (!busy) return false;
    this.host.changed();
    if (this.host.clock.now >= busy.until) this.#state.busy = undefined;
    return this.#state.busy !== undefined;
  }

  #becomeBusy(): void {
    if (this.#lenient) return;
    this.#state.busy = { until: this.host.clock.now + BUSY_INSTRUCTIONS, polls: BUSY_POLLS };
  }

  #reset(): void {
    this.#state = { ...idleChannel(), error: [DIAGNOSIS_PASSED, DIAGNOSIS_PASSED] };
    this.#becomeBusy();
  }

  #command(command: number): void {
    const { registers: r, status, error } = this.#state;
    const drive = this.#unit;
    if (!this.drives.disk(drive)) {
      if (drive === 0 && !this.#lenient) this.#abort(drive);
      return;
    }
    if (this.#state.transfer) status[this.#state.transfer.drive] = READY;
    this.#state.transfer = undefined;
    error[drive] = 0;
    status[drive] = READY;
    if (command === FLUSH_CACHE) return this.#becomeBusy();
    const writing = WRITE_SECTORS.includes(command);
    if (!(r[DEVICE] & Device.usesLba) || !writing && !READ_SECTORS.includes(command)) {
      return this.#abort(drive);
    }
    const top = r[DEVICE] & Device.lbaTop;
    const sector = top << 24 | r[LBA_HIGH] << 16 | r[LBA_MID] << 8 | r[LBA_LOW];
    this.#state.transfer = { drive, writing, sector, left: r[COUNT] || MOST_SECTORS, position: 0 };
    this.#beginSector();
  }

  #abort(drive: Unit): void {
    this.#state.status[drive] = Status.ready | Status.failed;
    this.#state.error[drive] = ERROR_ABORTED;
    this.#state.transfer = undefined;
  }

  #beginSector(): void {
    const transfer = this.#state.transfer!;
    this.#state.status[transfer.drive] = transfer.left > 0 ? READY | Status.wantsData : READY;
    transfer.position = 0;
    if (transfer.left === 0) {
      this.#state.transfer = undefined;
    } else if (transfer.writing) {
      this.#state.buffer = new Uint8Array(SECTOR_BYTES);
    } else {
      this.#moveSector();
    }
  }

  /** Moves the buffer to or from the disk, and steps the address registers on. */
  #moveSector(): void {
    const { registers: r, transfer, buffer } = this.#state;
    const { drive, writing, sector } = transfer!;
    const disk = this.drives.disk(drive)!;
    const offset = sector * SECTOR_BYTES;
    if (offset >= disk.size) return this.#abort(drive);
    if (writing) {
      disk.write(offset, buffer);
      this.drives.wrote(drive, offset, buffer);
    } else {
      this.#state.buffer = disk.read(offset, SECTOR_BYTES);
    }
    const next = ++transfer!.sector;
    r[COUNT] = --transfer!.left & 0xff;
    r[LBA_LOW] = next & 0xff;
    r[LBA_MID] = next >> 8 & 0xff;
    r[LBA_HIGH] = next >> 16 & 0xff;
    this.#becomeBusy();
  }

  /** The transfer that takes an access of `width` bytes now, if one does. */
  #openTransfer(writing: boolean, width: number): IdeState["transfer"] {
    const { transfer } = this.#state;
    if (transfer?.writing !== writing || transfer.drive !== this.#unit) return undefined;
    const fits = transfer.position + width <= SECTOR_BYTES;
    return this.#lenient || fits && !this.#isBusy() ? transfer : undefined;
  }

  /** The register is 16 bits wide, so reading a byte takes two. */
  #readData(width: number): number {
    this.host.changed();
    if (width === 1) return this.#lenient ? 0xff : this.#readData(2) & 0xff;
    const transfer = this.#openTransfer(false, width);
    if (!transfer) return 0;
    const { buffer } = this.#state;
    let value = 0;
    for (let i = 0; i < width; i++) value |= buffer[transfer.position++] << 8 * i;
    if (transfer.position >= SECTOR_BYTES) this.#beginSector();
    return value;
  }

  #writeData(width: number, value: number): void {
    const transfer = this.#openTransfer(true, width);
    if (!transfer || width === 1) return;
    const { buffer } = this.#state;
    for (let i = 0; i < width; i++) buffer[transfer.position++] = value >> 8 * i;
    if (transfer.position < SECTOR_BYTES) return;
    this.#moveSector();
    if (this.#state.transfer) this.#beginSector();
  }
}

function copyOf({ registers, status, error, transfer, busy, buffer }: IdeState): IdeState {
  return {
    registers: registers.slice(),
    status: status.slice(),
    error: error.slice(),
    transfer: transfer && { ...transfer },
    busy: busy && { ...busy },
    buffer: buffer.slice(),
  };
}

import { FIRST_REVISION } from "../revision.ts";
import type { Disk, DiskWriteListener, Drive } from "./disk.ts";
import type { BoardHost } from "./host.ts";
import { IDE_CONTROL, IDE_DATA, IdeChannel } from "./ide.ts";
import { Uart } from "./uart.ts";

// Physical addresses, from the Malta User's Manual ("Memory Map") and QEMU's hw/mips/malta.c.
/** The PC's I/O ports, where QEMU's boot loader has put them. */
const IO_PORTS = 0x18000000;
const IO_PORT_COUNT = 0x10000;
const UART = IO_PORTS + 0x3f8;
/** Each channel has a block of command registers, and a control register 0x206 above it. */
const IDE_CHANNELS = [IO_PORTS + 0x1f0, IO_PORTS + 0x170];
const BLOCK_BYTES = 8;
/** The FPGA's SOFTRES register, and the value GORESET. */
const SOFT_RESET = 0x1f000500;
const RESET_KEY = 0x42;
/** The REVISION register says: a Malta with a CoreLV card. */
const BOARD_ID_ADDRESS = 0x1fc00010;
const BOARD_ID = 0x420;

const isIn = (address: number, base: number, size: number): boolean =>
  address >= base && address < base + size;

export class Board {
  readonly uart: Uart;
  readonly channels: IdeChannel[];
  disks: (Disk | undefined)[] = [];
  onDiskWrite: DiskWriteListener | undefined;

  constructor(private readonly host: BoardHost) {
    this.uart = new Uart(host);
    this.channels = IDE_CHANNELS.map((_, channel) =>
      new IdeChannel(host, {
        disk: (unit) => this.disks[2 * channel + unit],
        wrote: (unit, at, bytes) => this.onDiskWrite?.(2 * channel + unit as Drive, at, bytes),
      })
    );
  }

  hasDeviceAt(address: number): boolean {
    return isIn(address, UART, BLOCK_BYTES) || this.#channelAt(address) >= 0 ||
      address === SOFT_RESET;
  }

  channelOfDataPort(address: number): IdeChannel | undefined {
    const channel = this.#channelAt(address);
    return channel >= 0 && address === IDE_CHANNELS[channel] ? this.channels[channel] : undefined;
  }

  read(address: number, width: number): number {
    if (this.#isSplit(address, width)) {
      let value = 0;
      for (let i = 0; i < width; i++) value |= (this.read(address + i, 1) & 0xff) << 8 * i;
      return value;
    }
    if (isIn(address, UART, BLOCK_BYTES)) return this.uart.read(address - UART);
    const channel = this.#channelAt(address);
    if (channel >= 0) return this.channels[channel].read(address - IDE_CHANNELS[channel], width);
    if (isIn(address, BOARD_ID_ADDRESS, 4) && this.host.revision !== FIRST_REVISION) {
      return BOARD_ID >> 8 * (address - BOARD_ID_ADDRESS);
    }
    return isIn(address, IO_PORTS, IO_PORT_COUNT) ? -1 : 0;
  }

  /** `value` has no bits beyond its `width`. */
  write(address: number, width: number, value: number): void {
    this.host.changed();
    if (this.#isSplit(address, width)) {
      for (let i = 0; i < width; i++) this.write(address + i, 1, value >> 8 * i & 0xff);
      return;
    }
    if (isIn(address, UART, BLOCK_BYTES)) return this.uart.write(address - UART, value & 0xff);
    const channel = this.#channelAt(address);
    if (channel >= 0) {
      return this.channels[channel].write(address - IDE_CHANNELS[channel], width, value);
    }
    const key = this.host.revision === FIRST_REVISION ? value & 0xff : value;
    if (address === SOFT_RESET && key === RESET_KEY) this.host.halt();
  }

  /** Whether a wide access is one to each of several byte registers. */
  #isSplit(address: number, width: number): boolean {
    if (width === 1 || this.host.revision === FIRST_REVISION) return false;
    if (isIn(address, UART, BLOCK_BYTES)) return true;
    return width === 2 && IDE_CHANNELS.some((base) => isIn(address, base + 2, BLOCK_BYTES - 2));
  }

  #channelAt(address: number): number {
    const count = this.host.revision === FIRST_REVISION ? 1 : IDE_CHANNELS.length;
    for (let channel = 0; channel < count; channel++) {
      const offset = address - IDE_CHANNELS[channel];
      if (isIn(offset, IDE_DATA, BLOCK_BYTES) || offset === IDE_CONTROL) return channel;
    }
    return -1;
  }
}

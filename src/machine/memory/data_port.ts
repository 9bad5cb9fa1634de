/**
 * A driver moves a sector through the disk's data port a word at a time. After the first word, the
 * sector is lent to routines/bus.ts, which moves all but the last without the host.
 */
import type { Core } from "../core.ts";
import { cpu, PORT_LOADS, PORT_POSITION, PORT_STORES } from "../cpu/state.ts";
import { SECTOR_BYTES } from "../devices/disk.ts";
import type { IdeChannel } from "../devices/ide.ts";
import { bytes, PORT_SECTOR } from "./arena.ts";

const lentSector = bytes.subarray(PORT_SECTOR, PORT_SECTOR + SECTOR_BYTES);
let lender: IdeChannel | undefined;

/** Called after a word has gone through the device register at `address`. */
export function openPort(core: Core, address: number, physical: number, writing: boolean): void {
  const channel = core.board.channelOfDataPort(physical);
  const sector = channel?.sectorUnderWay(writing);
  if (!sector || core.watchesPage(address)) return;
  lender = channel;
  lentSector.set(sector.buffer);
  cpu[PORT_POSITION] = sector.position;
  cpu[writing ? PORT_STORES : PORT_LOADS] = address;
}

/** Call before anything else uses a device, and at the end of a slice. */
export function closePort(): void {
  if (!lender) return;
  lender.moveOn(lentSector, cpu[PORT_POSITION]);
  lender = undefined;
  cpu[PORT_LOADS] = cpu[PORT_STORES] = 0;
}

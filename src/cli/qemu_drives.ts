/** QEMU's -drive and -hda to -hdd. */
import { DRIVES } from "../machine/mod.ts";
import type { DiskOptions } from "./disk_file.ts";
import { usageError } from "./usage.ts";

const UNITS_PER_BUS = 2;

const PROPERTIES = new Map([
  ["file", /./],
  ["id", /./],
  ["if", /^ide$/],
  ["format", /^raw$/],
  ["media", /^disk$/],
  ["index", /^[0-3]$/],
  ["bus", /^[01]$/],
  ["unit", /^[01]$/],
  ["snapshot", /^(on|off)$/],
  ["cache", /^(writeback|none|unsafe|writethrough|directsync)$/],
]);

export interface Drive extends DiskOptions {
  /** Its place, or else the first place that it may take. */
  index?: number;
  firstIndex?: number;
}

export function parseDrive(description: string): Drive {
  const properties: Record<string, string | undefined> = {};
  // A doubled comma is a comma in a value.
  for (const property of description.match(/(?:,,|[^,])+/g) ?? []) {
    const [name, ...parts] = property.replaceAll(",,", ",").split("=");
    properties[name] = parts.join("=");
    if (!PROPERTIES.get(name)?.test(properties[name])) {
      throw usageError(
        `Unsupported -drive property ${property}. This board has four raw IDE disks.`,
      );
    }
  }
  const { file, index, bus = "0", unit, snapshot, cache } = properties;
  if (!file) throw usageError(`-drive ${description} needs file=FILE.`);
  if (index && (bus !== "0" || unit)) {
    throw usageError(`-drive ${description} has both index= and bus= or unit=. Give one of them.`);
  }
  const firstIndex = UNITS_PER_BUS * Number(bus);
  return {
    path: file,
    index: index ? Number(index) : unit ? firstIndex + Number(unit) : undefined,
    firstIndex,
    temporary: snapshot ? snapshot === "on" : undefined,
    synchronous: cache === "writethrough" || cache === "directsync",
  };
}

/** As in QEMU, a drive takes the first free place, and its own `snapshot=` beats -snapshot. */
export function placeDrives(drives: Drive[], snapshot: boolean): (DiskOptions | undefined)[] {
  const disks: (DiskOptions | undefined)[] = DRIVES.map(() => undefined);
  for (const drive of drives) {
    const { path, temporary = snapshot, synchronous = false } = drive;
    const index = drive.index ?? disks.indexOf(undefined, drive.firstIndex);
    if (index < 0) throw usageError(`The board has four disks, so there is no place for ${path}.`);
    if (disks[index]) {
      throw usageError(`Disk ${index} is given twice: ${disks[index].path} and ${path}.`);
    }
    disks[index] = { path, temporary, synchronous };
  }
  return disks;
}

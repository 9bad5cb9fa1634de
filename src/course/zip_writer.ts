// Writes a zip as it goes. A large class has more than 65,535 files, which needs zip64: fflate and
// client-zip do not write that, yazl slows down with each file, and zip.js takes 1 ms for each.
import { Buffer } from "node:buffer";
import { crc32, deflateRawSync } from "node:zlib";

type Field = [bytes: 2 | 4 | 8, value: number];

const ZIP64_VERSION = 45;
const UTF8_NAMES = 1 << 11;
const DEFLATE = 8;
/** In a narrow field, these say that the value is in a zip64 one. */
const [MAX_16, MAX_32] = [0xffff, 0xffff_ffff];

/** Each method gives the next bytes of the archive. A file has less than 4 GiB. */
export class ZipWriter {
  readonly #directory: Buffer[] = [];
  #offset = 0;

  add(path: string, bytes: Uint8Array, modified: Date): Buffer {
    const name = Buffer.from(path);
    const packed = deflateRawSync(bytes);
    const isFar = this.#offset >= MAX_32;
    const common: Field[] = [
      [2, isFar ? ZIP64_VERSION : 20],
      [2, UTF8_NAMES],
      [2, DEFLATE],
      [4, dosTime(modified)],
      [4, crc32(bytes)],
      [4, packed.length],
      [4, bytes.length],
      [2, name.length],
    ];
    const extra = isFar ? record([2, 1], [2, 8], [8, this.#offset]) : record();
    const listing = record(
      [4, 0x02014b50],
      // Made on Unix, or unzip reads the name in a code page of DOS.
      [2, 3 << 8 | ZIP64_VERSION],
      ...common,
      [2, extra.length],
      [2, 0], // the comment's length
      [2, 0], // the disk
      [2, 0], // internal attributes
      [4, 0o100644 * 2 ** 16],
      [4, Math.min(this.#offset, MAX_32)],
    );
    this.#directory.push(Buffer.concat([listing, name, extra]));
    const entry = Buffer.concat([record([4, 0x04034b50], ...common, [2, 0]), name, packed]);
    this.#offset += entry.length;
    return entry;
  }

  end(): Buffer {
    const directory = Buffer.concat(this.#directory);
    const [count, size, start] = [this.#directory.length, directory.length, this.#offset];
    const disks: Field = [4, 0];
    const end = record(
      [4, 0x06054b50],
      disks,
      [2, Math.min(count, MAX_16)],
      [2, Math.min(count, MAX_16)],
      [4, size],
      [4, Math.min(start, MAX_32)],
      [2, 0],
    );
    if (count < MAX_16 && start < MAX_32) return Buffer.concat([directory, end]);
    const end64 = record(
      [4, 0x06064b50],
      [8, 44], // the length of the rest
      [2, ZIP64_VERSION],
      [2, ZIP64_VERSION],
      disks,
      disks,
      [8, count],
      [8, count],
      [8, size],
      [8, start],
    );
    const locator = record([4, 0x07064b50], disks, [8, start + size], [4, 1]);
    return Buffer.concat([directory, end64, locator, end]);
  }
}

function record(...fields: Field[]): Buffer {
  const bytes = Buffer.alloc(fields.reduce((sum, [length]) => sum + length, 0));
  let at = 0;
  for (const [length, value] of fields) {
    // Six bytes hold any offset, and are the most that a number is written to.
    bytes.writeUIntLE(value, at, Math.min(length, 6));
    at += length;
  }
  return bytes;
}

function dosTime(it: Date): number {
  const date = (it.getFullYear() - 1980) << 9 | (it.getMonth() + 1) << 5 | it.getDate();
  return (date << 16 | it.getHours() << 11 | it.getMinutes() << 5 | it.getSeconds() >> 1) >>> 0;
}

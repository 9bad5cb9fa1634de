import { bytes as arena, PAGE_BYTES } from "../memory/arena.ts";
import { eachPiece, isZero, PagedStore, type StoreImage } from "../memory/paged_store.ts";

/** The master and the slave of the first IDE channel, then those of the second. */
export const DRIVES = [0, 1, 2, 3] as const;
export type Drive = typeof DRIVES[number];
export type DiskWriteListener = (drive: Drive, offset: number, bytes: Uint8Array) => void;

export const SECTOR_BYTES = 512;
export const MAX_DISK_BYTES = 2 ** 31;

/** A disk that is read only where the guest touches it. */
export interface DiskSource {
  readonly size: number;
  /**
   * The 4096 bytes of a page as they were at boot, with zeros past the end. The machine asks for a
   * page before it reports a write to it.
   */
  page(index: number): Uint8Array;
}

export interface DiskImage extends StoreImage {
  source?: DiskSource;
}

/** The pages that the guest has written, over those of a source. */
export class Disk {
  readonly #store: PagedStore;

  /** A partial last sector is filled with zeros. */
  constructor(size: number, private readonly source?: DiskSource) {
    this.#store = new PagedStore(Math.ceil(size / SECTOR_BYTES) * SECTOR_BYTES);
  }

  static from(image: DiskImage): Disk {
    const disk = new Disk(image.size, image.source);
    disk.#store.restore(image);
    return disk;
  }

  get size(): number {
    return this.#store.size;
  }

  read(address: number, length: number): Uint8Array {
    const result = this.#store.read(address, length);
    eachPiece(address, length, (page, offset, done, size) => {
      const original = this.#original(page);
      if (original) result.set(original.subarray(offset, offset + size), done);
    });
    return result;
  }

  write(address: number, data: Uint8Array): void {
    eachPiece(address, data.length, (page) => {
      const original = this.#original(page);
      if (original && !isZero(original)) arena.set(original, this.#store.ownFrame(page));
    });
    this.#store.write(address, data);
  }

  image(): DiskImage {
    return { ...this.#store.image(), source: this.source };
  }

  clear(): void {
    this.#store.clear();
  }

  #original(page: number): Uint8Array | undefined {
    return this.#store.isUntouched(page) ? this.source?.page(page) : undefined;
  }
}

/** A new image of the same contents, which needs no source. */
export function readWhole(image: DiskImage): StoreImage {
  const disk = Disk.from(image);
  const whole = new PagedStore(image.size);
  try {
    for (let at = 0; at < image.size; at += PAGE_BYTES) whole.write(at, disk.read(at, PAGE_BYTES));
    return whole.image();
  } finally {
    disk.clear();
    whole.clear();
  }
}

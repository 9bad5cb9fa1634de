import { bytes, PAGE_BYTES, PAGE_WORDS, words, ZERO_FRAME } from "./arena.ts";
import { forgetCode, inheritCode } from "./code_pages.ts";
import { copyFrame, type Frame, isShared, release, retain } from "./frames.ts";

/** The pages that a store had in use at one moment. It holds a reference to each frame. */
export interface StoreImage {
  size: number;
  pages: number[];
  frames: Frame[];
}

function drop(frame: Frame): void {
  if (release(frame)) forgetCode(frame);
}

export function releaseImage(image: StoreImage): void {
  image.frames.forEach(drop);
}

/** Calls `visit` for each piece of a range that lies within one page. */
export function eachPiece(
  address: number,
  length: number,
  visit: (page: number, offset: number, done: number, size: number) => void,
): void {
  for (let done = 0; done < length;) {
    const offset = (address + done) % PAGE_BYTES;
    const size = Math.min(length - done, PAGE_BYTES - offset);
    visit((address + done) >>> 12, offset, done, size);
    done += size;
  }
}

/** Bytes kept in copy-on-write frames: a machine's RAM, or a disk. Unwritten pages cost nothing. */
export class PagedStore {
  readonly #frames: Int32Array;
  #used: number[] = [];
  /** If set, the pages lie in order from this frame on, as far as they can. */
  home: Frame = 0;

  constructor(readonly size: number) {
    this.#frames = new Int32Array(Math.ceil(size / PAGE_BYTES));
  }

  get usedPages(): readonly number[] {
    return this.#used;
  }

  frame(page: number): Frame {
    return this.#frames[page] || ZERO_FRAME;
  }

  /** The page's frame, copied first if anything else holds it. */
  ownFrame(page: number, atHome = true): Frame {
    const old = this.frame(page);
    if (!isShared(old)) return old;
    const copy = this.#frames[page] = copyFrame(old, atHome ? this.#homeOf(page) : 0);
    if (old === ZERO_FRAME) {
      this.#used.push(page);
    } else {
      release(old);
      inheritCode(old, copy);
    }
    return copy;
  }

  /** Whether the page has never had a frame of its own. */
  isUntouched(page: number): boolean {
    return this.#frames[page] === 0;
  }

  isBlank(page: number): boolean {
    if (this.frame(page) === ZERO_FRAME) return true;
    const start = this.frame(page) >> 2;
    for (let i = start; i < start + PAGE_WORDS; i++) if (words[i] !== 0) return false;
    return true;
  }

  /** Gives up the frame of a blank page, and moves any other home. Says whether it did either. */
  settle(page: number): boolean {
    const frame = this.frame(page);
    if (frame === ZERO_FRAME || frame === this.#homeOf(page)) return false;
    if (this.isBlank(page)) {
      this.#used.splice(this.#used.lastIndexOf(page), 1);
      this.#frames[page] = ZERO_FRAME;
    } else {
      if (!this.home || isShared(frame)) return false;
      this.#frames[page] = copyFrame(frame, this.#homeOf(page));
    }
    drop(frame);
    return true;
  }

  #homeOf(page: number): Frame {
    return this.home && this.home + page * PAGE_BYTES;
  }

  read(address: number, length: number): Uint8Array {
    const result = new Uint8Array(length);
    eachPiece(address, length, (page, offset, done, size) => {
      const start = this.frame(page) + offset;
      result.set(bytes.subarray(start, start + size), done);
    });
    return result;
  }

  /** For stores that hold no code. RAM is written through `Ram`. */
  write(address: number, data: Uint8Array): void {
    eachPiece(address, data.length, (page, offset, done, size) => {
      const piece = data.subarray(done, done + size);
      if (this.frame(page) === ZERO_FRAME && isZero(piece)) return;
      bytes.set(piece, this.ownFrame(page) + offset);
    });
  }

  image(): StoreImage {
    const frames = this.#used.map((page) => this.#frames[page]);
    frames.forEach(retain);
    return { size: this.size, pages: this.#used.slice(), frames };
  }

  /** The pages whose frame is no longer the one in `image`, each with that old frame. */
  changedSince(image: StoreImage): { page: number; frame: Frame }[] {
    const { pages, frames } = image;
    const changed = [];
    // The used pages before this index are all in the image. Usually none comes after them.
    let kept = 0;
    for (let i = 0; i < pages.length; i++) {
      if (frames[i] !== this.frame(pages[i])) changed.push({ page: pages[i], frame: frames[i] });
      if (pages[i] === this.#used[kept]) kept++;
    }
    if (kept === this.#used.length) return changed;
    const old = new Set(pages);
    const added = this.#used.slice(kept).filter((page) => !old.has(page));
    return [...changed, ...added.map((page) => ({ page, frame: ZERO_FRAME }))];
  }

  restore(image: StoreImage): this {
    image.frames.forEach(retain);
    this.clear();
    image.pages.forEach((page, index) => this.#frames[page] = image.frames[index]);
    this.#used = image.pages.slice();
    return this;
  }

  clear(): void {
    for (const page of this.#used) {
      drop(this.#frames[page]);
      this.#frames[page] = 0;
    }
    this.#used = [];
  }
}

export function isZero(data: Uint8Array | Int32Array): boolean {
  if (data instanceof Uint8Array && (data.byteOffset | data.length) % 4 === 0) {
    return isZero(new Int32Array(data.buffer, data.byteOffset, data.length / 4));
  }
  for (let i = 0; i < data.length; i++) if (data[i] !== 0) return false;
  return true;
}

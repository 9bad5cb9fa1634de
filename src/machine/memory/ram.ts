import { cpu, UNWIND } from "../cpu/state.ts";
import type { RamMark, WrittenPage } from "../types.ts";
import { bytes, PAGE_BYTES, PAGE_WORDS, pageWords, RAM_BYTES, words } from "./arena.ts";
import { forgetCode, hasCompiledCode, isCompiled } from "./code_pages.ts";
import { copyFrame, type Frame, release } from "./frames.ts";
import { eachPiece, PagedStore, releaseImage, type StoreImage } from "./paged_store.ts";
import { flushPhysicalPage, flushWrites } from "./soft_tlb.ts";

/** The earlier contents of the pages written since a journal began. One journal runs at a time. */
const journal = { pages: [] as number[], before: new Int32Array(RAM_BYTES / PAGE_BYTES) };

/** How many new pages later a new page is checked for having only been cleared. */
const BLANK_CHECK_LAG = 32;
/** Where RAM lies in order, pages are checked from this many on, which a short run never reaches. */
const UNCHECKED_HOME_PAGES = 512;
/** After so many blank ones in a row, new pages stay away from home until they are checked. */
const BLANK_RUN = 16;

const oneWord = new Int32Array(1);
const oneWordsBytes = new Uint8Array(oneWord.buffer);

/** A machine's physical memory. Every write that may change compiled code passes through here. */
export class Ram {
  readonly store = new PagedStore(RAM_BYTES);
  /** Counts the writes that did not come from compiled code or the soft TLB. */
  hostWrites = 0;
  #journaling = false;
  readonly #newPages: number[] = [];
  #blankRun = 0;

  read32(address: number): number {
    checkRange(address, 4);
    if ((address & 3) !== 0) return new DataView(this.read(address, 4).buffer).getUint32(0, true);
    return words[(this.store.frame(address >>> 12) + (address & 0xfff)) >> 2] >>> 0;
  }

  write32(address: number, value: number): void {
    oneWord[0] = value;
    this.write(address, oneWordsBytes);
  }

  read(address: number, length: number): Uint8Array {
    checkRange(address, length);
    return this.store.read(address, length);
  }

  write(address: number, data: Uint8Array): void {
    checkRange(address, data.length);
    eachPiece(address, data.length, (page, offset, done, size) => {
      const frame = this.writableFrame(page);
      if (hasCompiledCode(frame)) {
        for (let i = 0; i < size; i++) {
          if (bytes[frame + offset + i] !== data[done + i]) this.willChange(page, offset + i);
        }
      }
      bytes.set(data.subarray(done, done + size), frame + offset);
    });
  }

  /** A view to read from, valid until the machine runs or any page is written. */
  words(page: number): Int32Array {
    checkRange(page * PAGE_BYTES, PAGE_BYTES);
    return pageWords(this.store.frame(page));
  }

  writableFrame(page: number): Frame {
    this.hostWrites++;
    const old = this.store.frame(page);
    if (this.#journaling && journal.before[page] === 0) {
      journal.before[page] = copyFrame(old);
      journal.pages.push(page);
    }
    const isNew = this.store.isUntouched(page);
    if (isNew) this.#noteNewPage(page);
    // No other page could use a home frame that was given up.
    const frame = this.store.ownFrame(page, !isNew || this.#blankRun < BLANK_RUN);
    if (frame !== old) flushPhysicalPage(page);
    return frame;
  }

  /**
   * Some kernels clear most of RAM and never use it, which must not cost the host as much. A page
   * is given up only once, so that one which is cleared again and again stays fast.
   */
  #noteNewPage(page: number): void {
    const { store } = this;
    if (store.home && store.usedPages.length < UNCHECKED_HOME_PAGES) return;
    if (this.#newPages.push(page) <= BLANK_CHECK_LAG) return;
    const older = this.#newPages.shift()!;
    if (hasCompiledCode(store.frame(older))) return;
    if (store.settle(older)) flushPhysicalPage(older);
    if (store.home) this.#blankRun = store.isBlank(older) ? this.#blankRun + 1 : 0;
  }

  /** Drops the page's compiled code if it was made from the byte at `offset`. */
  willChange(page: number, offset: number): void {
    const frame = this.store.frame(page);
    if (!isCompiled(frame, offset >> 2)) return;
    flushPhysicalPage(page);
    forgetCode(frame);
    cpu[UNWIND] = 1;
  }

  /** Call while the machine is active. */
  mark(): RamMark {
    // The pages are about to be shared, so the next store to each has to copy it.
    flushWrites();
    const image = this.store.image();
    return { written: () => this.writtenSince(image), dispose: () => releaseImage(image) };
  }

  writtenSince(image: StoreImage): WrittenPage[] {
    return this.store.changedSince(image)
      .map(({ page, frame }) => ({ page, before: pageWords(frame) }));
  }

  beginJournal(): void {
    discardJournal();
    flushWrites();
    this.#journaling = true;
  }

  /** What was journaled stays readable until the next journal begins. */
  endJournal(): void {
    this.#journaling = false;
  }

  journaledPages(): WrittenPage[] {
    return journal.pages.map((page) => ({ page, before: pageWords(journal.before[page]) }));
  }

  equalsJournal(): boolean {
    for (const page of journal.pages) {
      const before = journal.before[page];
      const now = this.store.frame(page) >> 2;
      for (let i = 0; i < PAGE_WORDS; i++) {
        if (words[now + i] !== words[(before >> 2) + i]) return false;
      }
    }
    return true;
  }

  rollBack(): void {
    for (const page of journal.pages) {
      const before = journal.before[page];
      this.write(page * PAGE_BYTES, bytes.subarray(before, before + PAGE_BYTES));
    }
  }
}

export function discardJournal(): void {
  while (journal.pages.length > 0) {
    const page = journal.pages.pop()!;
    release(journal.before[page]);
    journal.before[page] = 0;
  }
}

function checkRange(address: number, length: number): void {
  if (!(address >= 0 && length >= 0 && address + length <= RAM_BYTES)) {
    throw new RangeError(`${length} bytes at physical address ${address} are not all in RAM`);
  }
}

import type { Elf } from "../machine/mod.ts";
import { KSEG0, PAGE_COUNT, type Ram, readWord } from "./memory.ts";
import {
  addressIn,
  findPageLayout,
  findPageStruct,
  pageAt,
  type PageLayout,
  type PageWalk,
  pointerTo,
  walkPages,
} from "./pages.ts";
import type { Struct } from "./struct.ts";

/** One machine's `pages[]`, with the reference counts. */
export class Pages {
  private constructor(
    private readonly ram: Ram,
    private readonly elf: Elf,
    readonly layout: PageLayout,
    readonly struct: Struct,
  ) {}

  /** Undefined until the kernel has made the array, and if `pp_ref` cannot be found. */
  static of(ram: Ram, elf: Elf): Pages | undefined {
    const layout = findPageLayout(ram, elf);
    const struct = layout && findPageStruct(ram, elf, layout);
    return struct?.size === layout?.stride
      ? struct && new Pages(ram, elf, layout!, struct)
      : undefined;
  }

  pointerTo(page: number): number {
    return pointerTo(this.layout, page);
  }

  pageAt(pointer: number): number | undefined {
    return pageAt(this.layout, pointer);
  }

  ref(page: number): number {
    return this.struct.read(this.ram, this.pointerTo(page), "pp_ref");
  }

  /** Every page's `pp_ref`, in a small part of the time that `ref` would take. */
  refs(): Int32Array {
    const { offset, type, bits } = this.struct.field("pp_ref")!;
    const refs = new Int32Array(PAGE_COUNT);
    if (bits || offset % 4 + type.size > 4) return refs.map((_, page) => this.ref(page));
    const words = this.copy();
    const step = this.layout.stride >> 2;
    const unused = 32 - 8 * type.size;
    const shift = unused - 8 * (offset % 4);
    const signed = "signed" in type && type.signed;
    for (let page = 0, at = offset >> 2; page < PAGE_COUNT; page++, at += step) {
      refs[page] = signed ? words[at] << shift >> unused : words[at] << shift >>> unused;
    }
    return refs;
  }

  /** Marks the pages of a list, as quickly; undefined unless every link is right. */
  listed(head: number): Uint8Array | undefined {
    const { base, stride, link } = this.layout;
    const words = this.copy();
    const marks = new Uint8Array(PAGE_COUNT);
    const origin = base | 0;
    for (let from = head | 0, node = readWord(this.ram, head) | 0; node !== 0;) {
      const offset = (node - origin) | 0;
      const page = (offset / stride) | 0;
      const at = (offset + link) >> 2;
      // Past either end, `marks` gives undefined.
      if (page * stride !== offset || marks[page] !== 0 || words[at + 1] !== from) return undefined;
      marks[page] = 1;
      from = (node + link) | 0;
      node = words[at];
    }
    return marks;
  }

  setRef(page: number, count: number): void {
    this.struct.write(this.ram, this.pointerTo(page), "pp_ref", count);
  }

  /** `page_free_list`, if the kernel has it. */
  freeList(limit?: number): PageWalk | undefined {
    const head = addressIn(this.elf, "page_free_list");
    return head === undefined ? undefined : walkPages(this.ram, this.layout, head, limit);
  }

  private copy(): Int32Array {
    const { base, stride } = this.layout;
    return new Int32Array(this.ram.read(base - KSEG0, PAGE_COUNT * stride).buffer);
  }
}

import type { Elf } from "../machine/mod.ts";
import { KSEG0, PAGE_COUNT, type Ram } from "./memory.ts";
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
    const { ram, layout: { base, stride } } = this;
    const { offset, type: { size }, bits } = this.struct.field("pp_ref")!;
    const refs = new Int32Array(PAGE_COUNT);
    if (bits || offset % 4 + size > 4) return refs.map((_, page) => this.ref(page));
    const [shift, mask] = [8 * (offset % 4), 2 ** (8 * size) - 1];
    for (
      let page = 0, at = base - KSEG0 + offset - offset % 4;
      page < PAGE_COUNT;
      page++, at += stride
    ) {
      const raw = ram.read32(at) >>> shift & mask;
      // Only a count that has gone below zero needs its type's sign.
      refs[page] = raw >>> 8 * size - 1 ? this.ref(page) : raw;
    }
    return refs;
  }

  setRef(page: number, count: number): void {
    this.struct.write(this.ram, this.pointerTo(page), "pp_ref", count);
  }

  /** `page_free_list`, if the kernel has it. */
  freeList(limit?: number): PageWalk | undefined {
    const head = addressIn(this.elf, "page_free_list");
    return head === undefined ? undefined : walkPages(this.ram, this.layout, head, limit);
  }
}

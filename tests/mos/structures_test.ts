import { DebugInfo } from "../../src/debug/mod.ts";
import { Machine, parseElf } from "../../src/machine/mod.ts";
import * as mos from "../../src/mos/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { buildGuest } from "../support/guest.ts";

const SOURCE = `
struct Page { char note[5]; unsigned short pp_ref; struct { struct Page *le_next, **le_prev; } pp_link; };
typedef unsigned int word;
struct Odd {
  signed char small; short half; int low : 3; unsigned high : 11; long long wide;
  union { word first; char *text; }; struct { word regs[4]; } frame[2];
  int (*handler)(const char *, ...); char (*row)[3]; enum { NO = -1, YES } answer;
} odd = {-3, -300, -2, 1500, -5000000000LL, {7}, {{{1, 2, 3, 4}}, {{5, 6, 7, 8}}}, 0, 0, NO};
struct Page *pages = (struct Page *)0x80400000;
struct { struct Page *first; } page_free_list;
void main(void) {
  for (int i = 0; i < 100; i++) {
    struct Page *page = &pages[i], *next = page_free_list.first;
    if (i < 10) { page->pp_ref = 1; continue; }
    if ((page->pp_link.le_next = next)) next->pp_link.le_prev = &page->pp_link.le_next;
    page->pp_link.le_prev = &page_free_list.first;
    page_free_list.first = page;
  }
}`;

async function boot(flags: string[]) {
  const elf = parseElf((await buildGuest({ c: SOURCE, flags })).bytes);
  const machine = Machine.boot(elf);
  assert.equal(machine.run(1e6).reason, "halted");
  return { elf, machine, ram: machine.ram, [Symbol.dispose]: () => machine.dispose() };
}

for (const version of [4, 5]) {
  describe(`structs from DWARF ${version}`, () => {
    it("reads and writes every kind of field by its path", async () => {
      using guest = await boot([`-gdwarf-${version}`]);
      const odd = mos.Struct.of(guest.elf, "Odd")!;
      const { address } = DebugInfo.of(guest.elf).global("odd")!;
      const expected = {
        small: -3,
        half: -300,
        low: -2,
        high: 1500,
        wide: -5e9,
        first: 7,
        "frame[1].regs[2]": 7,
        answer: -1,
      };
      const read = () => Object.keys(expected).map((path) => odd.read(guest.ram, address, path));
      assert.deepEqual(read(), Object.values(expected));
      for (const [path, value] of Object.entries(expected)) {
        odd.write(guest.ram, address, path, value + 1);
      }
      assert.deepEqual(read(), Object.values(expected).map((value) => value + 1));
      assert.deepEqual(
        ["first", "frame", "handler", "row"].map((path) => odd.field(path)!.type.name),
        ["word", "struct {...} [2]", "int (*)(const char *, ...)", "char (*)[3]"],
      );
      assert.equal(odd.has("frame[2]"), false);
      assert.equal(mos.Struct.of(guest.elf, "Odd", ["missing"]), undefined);
    });
  });
}

describe("pages", () => {
  for (const flag of ["-g", "-g0"]) {
    it(`finds a reordered struct Page under ${flag}`, async () => {
      using guest = await boot([flag]);
      const pages = mos.Pages.of(guest.ram, guest.elf)!;
      assert.deepEqual(pages.layout, { base: 0x80400000, stride: 16, link: 8 });
      assert.deepEqual([pages.ref(9), pages.ref(10)], [1, 0]);
      assert.deepEqual(pages.freeList(2), { pages: [99, 98] });
    });
  }

  it("survives a wrong back link, a cycle and a wild pointer", async () => {
    using guest = await boot([]);
    const pages = mos.Pages.of(guest.ram, guest.elf)!;
    const set = (page: number, field: string, value: number) =>
      pages.struct.write(guest.ram, pages.pointerTo(page), `pp_link.${field}`, value);
    set(97, "le_next", pages.pointerTo(98));
    assert.deepEqual(pages.freeList(), { pages: [99, 98, 97], cycle: 98 });
    set(97, "le_next", 0x12345678);
    set(98, "le_prev", 0);
    assert.deepEqual(pages.freeList(), {
      pages: [99, 98, 97],
      badBackLink: 98,
      wildPointer: 0x12345678,
    });
  });
});

describe("page tables", () => {
  it("walks both levels, and stops at a table outside RAM", async () => {
    using guest = await boot([]);
    const { ram } = guest;
    const pgdir = 0x80800000;
    mos.writeWord(ram, pgdir + 4, 0x801000 | mos.PTE_V);
    mos.writeWord(ram, pgdir + 8, 0x7fff0000 | mos.PTE_V);
    mos.writeWord(ram, pgdir + 4 * mos.directoryIndex(mos.UVPT), 0x800000 | mos.PTE_V);
    mos.writeWord(ram, 0x80801008, 0x900000 | mos.PTE_V | mos.PTE_D);
    assert.equal(mos.translate(ram, pgdir, 0x402abc).physical, 0x900abc);
    assert.equal(mos.translate(ram, pgdir, 0x403000).physical, undefined);
    assert.equal(mos.translate(ram, pgdir, 0x800000).pte, undefined);
    assert.deepEqual(mos.mappingsOf(ram, pgdir), [{
      va: 0x402000,
      entry: 0x900180,
      entryAt: 0x80801008,
      page: 0x900,
    }]);
  });
});

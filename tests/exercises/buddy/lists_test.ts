import { checkLists } from "../../../src/exercises/buddy/check_lists.ts";
import { Ledger } from "../../../src/exercises/buddy/ledger.ts";
import { listsMatch } from "../../../src/exercises/buddy/lists.ts";
import { END_PAGE, FIRST_PAGE, REGION_PAGES } from "../../../src/exercises/buddy/region.ts";
import { Ram } from "../../../src/machine/memory/ram.ts";
import { KSEG0, pointerTo, walkPages } from "../../../src/mos/mod.ts";
import { assert, describe, it } from "../../support/bdd.ts";
import { seededRandom } from "../../support/random.ts";

const HEADS = 0x80025000;
const REGION = Array.from({ length: REGION_PAGES }, (_, i) => FIRST_PAGE + i);

describe("the quick check of the buddy lists", () => {
  it("agrees with the thorough one, on lists in any order with any link wrong", () => {
    const random = seededRandom(1);
    const ram = new Ram();
    const seen = { sound: 0, damaged: 0 };
    for (let round = 0; round < 400; round++) {
      const link = 4 * random.below(2);
      const stride = link + 8 + 4 * random.below(3);
      const layout = { base: 0x80400000 + 4 * random.below(1024), stride, link };
      const ledger = new Ledger();
      for (let i = random.below(3) * 40; i > 0; i--) {
        const page = FIRST_PAGE + random.below(REGION_PAGES);
        if (!ledger.isAllocated(page)) ledger.take({ page, pages: 1 });
      }
      const links = [];
      for (const list of [0, 1]) {
        const pages = REGION.filter((page) => ledger.listFor(page) === list);
        if (random.below(2)) pages.reverse();
        for (let i = random.below(3) * 20; i > 0; i--) {
          pages.push(...pages.splice(random.below(pages.length + 1), 1 + random.below(9)));
        }
        if (random.below(8) === 0) pages[random.below(pages.length + 1)] = END_PAGE - 1;
        let previous = HEADS + 4 * list;
        for (const node of pages.map((page) => pointerTo(layout, page))) {
          ram.write32(previous - KSEG0, node);
          ram.write32(node + link + 4 - KSEG0, previous);
          links.push(previous, node + link + 4);
          previous = node + link;
        }
        ram.write32(previous - KSEG0, 0);
        links.push(previous);
      }
      if (random.below(2)) {
        const at = links[random.below(links.length)] - KSEG0;
        ram.write32(at, ram.read32(at) + [4, stride, -stride, 2 * stride][random.below(4)]);
      }
      const walks = [0, 4].map((at) => walkPages(ram, layout, HEADS + at, REGION_PAGES));
      const sound = checkLists(ledger, walks).length === 0;
      assert.equal(listsMatch(ram, layout, HEADS, ledger), sound, `round ${round}`);
      seen[sound ? "sound" : "damaged"]++;
    }
    ram.store.clear();
    assert.ok(seen.sound > 100 && seen.damaged > 100, JSON.stringify(seen));
  });
});

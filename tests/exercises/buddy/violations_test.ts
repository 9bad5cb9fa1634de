import { MAX_VIOLATIONS, type Violation } from "../../../src/buddy/mod.ts";
import { checkoutWithLargerPage, CORRECT } from "../../solutions/correct.ts";
import { build, lineOf, type Variant } from "../../solutions/mod.ts";
import { declare, onAlloc, onFree, scan } from "../../solutions/places.ts";
import { WRONG } from "../../solutions/wrong.ts";
import { assert, describe, it } from "../../support/bdd.ts";
import { needs } from "../../support/tools.ts";
import { Lab, refusal } from "./lab.ts";

const boot = async (variant: Variant) => new Lab(await build(variant));
const rules = (violations: Violation[] = []) => violations.map(({ rule }) => rule);

describe("a session of a student's allocator", needs("gcc"), () => {
  it("finds nothing wrong with a correct one, at the prompt or from the host", async () => {
    for (const [name, variant] of Object.entries(CORRECT)) {
      using lab = (await boot(variant)).type("alloc 1\ralloc 8K\rtest\r").settle();
      lab.buddy.alloc(1);
      for (const { address } of lab.buddy.view().allocated) lab.buddy.free(+address);
      const { freeLists, violations } = lab.buddy.view();
      assert.deepEqual([freeLists[1].length, violations], [512, []], name);
    }
  });

  it("reads the lists of a larger struct Page whose link is not first", async () => {
    using lab = new Lab(await build(await checkoutWithLargerPage())).settle();
    const { stride, link } = lab.buddy.guest!.layout;
    assert.deepEqual({ stride, link }, { stride: 40, link: 12 });
    assert.equal(lab.buddy.alloc(1).address, "0x03ffe000");
    assert.deepEqual(lab.buddy.view().freeLists[0], ["0x03fff000"]);
  });

  it("blames the call that did the damage, and not the calls after it", async () => {
    using lab = (await boot(WRONG["looking for the buddy only above"])).hold();
    lab.buddy.alloc(1);
    lab.buddy.alloc(1);
    lab.buddy.free(0x03ffe000);
    const { merged, violations } = lab.buddy.free(0x03fff000);
    assert.deepEqual([merged, rules(violations)], [false, ["missed_merge"]]);
    assert.deepEqual(violations![0].pages, ["0x03ffe000", "0x03fff000"]);
    lab.reload();
    assert.equal(lab.buddy.free(+lab.buddy.alloc(8192).address).violations, undefined);
    assert.deepEqual(lab.buddy.view().violations, violations);
  });

  it("judges the guest's own calls, stores included", async () => {
    using lab = (await boot(WRONG["clearing 8 KiB for every request"])).settle();
    lab.type("alloc 8K\ralloc 1\ralloc 1\r").settle();
    assert.deepEqual(rules(lab.buddy.takeCalls().at(-1)!.violations), ["live_contents"]);

    using other = (await boot(WRONG["also giving the high page to page_free"])).settle();
    assert.deepEqual(rules(other.buddy.view().violations), ["page_free_list"]);
  });

  it("keeps only the first violations", async () => {
    using lab = (await boot(WRONG["an empty buddy_free"])).hold();
    for (let i = 0; i < 2 * MAX_VIOLATIONS; i++) {
      const { violations } = lab.buddy.free(+lab.buddy.alloc(8192).address);
      assert.deepEqual(rules(violations), ["lost_page"]);
    }
    const { violations } = lab.buddy.view();
    assert.deepEqual([violations.length, violations[0].pages], [MAX_VIOLATIONS, ["0x03ffe000"]]);
  });

  const CRASHES = { hang: "for (;;) n++;", fault: "n = *(int *)8;", panic: 'panic("no");' };
  for (const [rule, code] of Object.entries(CRASHES)) {
    const counter = declare("static volatile int n;");

    it(`undoes a host call that ends in a ${rule}`, async () => {
      const variant = scan(counter, onAlloc(`if (size == 7) { take_first(1); ${code} }`));
      using lab = (await boot(variant)).settle();
      const { kind, code: reported, message } = refusal(() => lab.buddy.alloc(7));
      assert.deepEqual([kind, reported], ["guest_fault", rule]);
      assert.ok(message.includes(`buddy_alloc (buddy.c:${lineOf(variant, code)})`), message);
      assert.deepEqual(lab.buddy.alloc(8192), { address: "0x03ffe000", pages: 2 });
    });

    it(`explains a ${rule} in the guest's own test`, async () => {
      const variant = scan(counter, onFree(code));
      using lab = (await boot(variant)).settle();
      const [violation, ...others] = lab.buddy.view().violations;
      assert.deepEqual([violation.rule, others], [rule, []]);
      const line = lineOf(variant, code);
      assert.deepEqual(violation.location, { symbol: "buddy_free", file: "buddy.c", line });
      assert.equal(lab.buddy.takeCalls().at(-1)!.error!.code, rule);
      assert.equal(refusal(() => lab.buddy.alloc(1)).code, rule);
    });
  }
});

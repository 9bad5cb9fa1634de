// The exercise's rules are stated here a second time, so that neither our allocator nor the
// referee is taken on trust.
import * as fc from "fast-check";
import type { BuddySession } from "../../../src/buddy/mod.ts";
import { hex } from "../../../src/hex.ts";
import { builtinKernel } from "../../../src/toolchain/mod.ts";
import { assert, describe, it } from "../../support/bdd.ts";
import { seededRandom } from "../../support/random.ts";
import { Lab, refusal } from "./lab.ts";

const kernel = await builtinKernel();
const [BASE, END, PAGE] = [0x03c00000, 0x04000000, 4096];

function freeBlocks(live: Map<number, number>) {
  const lists: [number[], number[]] = [[], []];
  for (let low = BASE; low < END; low += 2 * PAGE) {
    const halves = live.get(low) === 2 ? [] : [low, low + PAGE].filter((page) => !live.has(page));
    if (halves.length > 0) lists[halves.length - 1].push(halves[0]);
  }
  return lists;
}

function allocate(buddy: BuddySession, live: Map<number, number>, size: number) {
  const [halves, wholes] = freeBlocks(live);
  const choices = size <= PAGE && halves.length > 0 ? halves : wholes;
  if (choices.length === 0) return assert.equal(refusal(() => buddy.alloc(size)).code, "E_NO_MEM");
  const { address, pages } = buddy.alloc(size);
  assert.equal(pages, Math.ceil(size / PAGE));
  assert.ok(choices.includes(+address), `${address} is not a block to choose for ${size} bytes`);
  live.set(+address, pages);
}

function release(buddy: BuddySession, live: Map<number, number>, address: number) {
  assert.equal(buddy.free(address).merged, live.get(address) === 1 && !live.has(address ^ PAGE));
  live.delete(address);
}

function assertLists(buddy: BuddySession, live: Map<number, number>) {
  const { freeLists, violations } = buddy.view();
  const sorted = freeLists.map((list) => list.map(Number).sort((a, b) => a - b));
  assert.deepEqual(sorted, freeBlocks(live));
  assert.deepEqual(violations, []);
}

describe("our kernel's allocator", () => {
  it("keeps the rules under any calls, with memory empty or nearly full", () => {
    const size = fc.oneof(fc.constantFrom(1, 4096, 4097, 8192), fc.integer({ min: 1, max: 8192 }));
    const call = fc.oneof(fc.record({ size }), fc.record({ victim: fc.nat(7) }));
    const calls = fc.array(call, { maxLength: 60, size: "max" });
    const property = fc.property(fc.constantFrom(0, 509), calls, (taken, calls) => {
      using lab = new Lab(kernel).settle();
      const live = new Map<number, number>();
      while (live.size < taken) live.set(+lab.buddy.alloc(8192).address, 2);
      for (const call of calls) {
        if ("size" in call) allocate(lab.buddy, live, call.size);
        else if (live.size > 0) {
          release(lab.buddy, live, [...live.keys()].at(-1 - call.victim % live.size)!);
        }
        assertLists(lab.buddy, live);
      }
    });
    fc.assert(property, { seed: 2, numRuns: 40 });
  });

  it("is whole again after all 1,024 pages are freed in random order", () => {
    using lab = new Lab(kernel).settle();
    const live = new Map<number, number>();
    for (let i = 0; i <= 1024; i++) allocate(lab.buddy, live, PAGE);
    assert.equal(live.size, 1024);
    for (const address of seededRandom(3).shuffled([...live.keys()])) {
      release(lab.buddy, live, address);
    }
    assertLists(lab.buddy, live);
  });
});

describe("the referee", () => {
  it("notices any one link that is overwritten, and can still show the lists", () => {
    const random = seededRandom(4);
    using lab = new Lab(kernel).settle();
    const { machine } = lab;
    const blocks = Array.from({ length: 40 }, () => +lab.buddy.alloc(1).address);
    for (let i = 0; i < blocks.length; i += 4) lab.buddy.free(blocks[i]);
    const spare = +lab.buddy.alloc(8192).address;
    const { symbols, layout } = lab.buddy.guest!;
    const nodeOf = (address: number) => layout.base + address / PAGE * layout.stride;
    const [halves, wholes] = lab.buddy.view().freeLists.map((list) => list.map((a) => nodeOf(+a)));
    const saved = lab.buddy.save();
    using start = machine.snapshot();

    for (let round = 0; round < 600; round++) {
      // The free below mends the head of list 1 and the back link of its first node.
      const nodes = random.pick([halves, wholes.slice(1)]);
      const place = random.below(20) ? random.pick(nodes) + 4 * random.below(2) : symbols.lists;
      const value = random.pick([
        0,
        random.word(),
        random.pick([...halves, ...wholes]) + random.pick([0, 0, 0, 1, 4, 12]),
        nodeOf(random.pick(blocks)),
        nodeOf(random.below(0x4000) * PAGE),
      ]);
      machine.restore(start);
      lab.reload(saved);
      const isChange = machine.ram.read32(place - 0x80000000) >>> 0 !== value;
      machine.ram.write32(place - 0x80000000, value);
      const { violations = [] } = lab.buddy.free(spare);
      assert.equal(violations.length, isChange ? 1 : 0, `${hex(value)} at ${hex(place)}`);
      assert.ok(lab.buddy.view().freeLists.every((list) => list.length <= 1024));
    }
  });
});

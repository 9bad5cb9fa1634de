import { frameUsage, PAGE_BYTES } from "../../../src/machine/mod.ts";
import { builtinKernel } from "../../../src/toolchain/mod.ts";
import { assert, describe, it } from "../../support/bdd.ts";
import { Lab, refusal, without } from "./lab.ts";

const kernel = await builtinKernel();

function atPrompt() {
  const lab = new Lab(kernel).settle();
  lab.buddy.takeCalls();
  lab.output();
  return lab;
}

describe("a session of our kernel", () => {
  it("boots, watches the local test, and is ready at the prompt", () => {
    using lab = new Lab(kernel);
    assert.equal(lab.buddy.status, "booting");
    assert.equal(refusal(() => lab.buddy.alloc(1)).code, "busy");
    for (let runs = 0; runs < 1000 && lab.buddy.status === "booting"; runs++) {
      lab.buddy.run(1_000_000);
    }
    assert.equal(lab.buddy.status, "busy");
    assert.equal(lab.settle().buddy.status, "ready");
    assert.deepEqual(
      lab.buddy.takeCalls().map(({ origin, op, address }) => `${origin} ${op} ${address}`),
      ["alloc e", "alloc f", "free e", "free f", "alloc e", "free e"]
        .map((call) => call.replace(/(\w+) (\w)/, "guest $1 0x03ff$2000")),
    );
    const { freeLists, allocated, violations } = lab.buddy.view();
    assert.deepEqual([freeLists[0], freeLists[1].length, allocated, violations], [[], 512, [], []]);
  });

  it("reports splits and merges", () => {
    using lab = atPrompt();
    const [large, low, high] = ["0x03ffe000", "0x03ffc000", "0x03ffd000"];
    assert.deepEqual(lab.buddy.alloc(5000), { address: large, pages: 2 });
    const split = { block: low, kept: low, listed: high };
    assert.deepEqual(lab.buddy.alloc(1), { address: low, pages: 1, split });
    assert.deepEqual(lab.buddy.alloc(4096), { address: high, pages: 1 });
    assert.deepEqual(lab.buddy.free(+low), { address: low, pages: 1, merged: false });
    assert.deepEqual(lab.buddy.free(+high), { address: high, pages: 1, merged: true, block: low });
    assert.deepEqual(lab.buddy.free(+large), { address: large, pages: 2, merged: false });
  });

  it("shares one allocator with the prompt, and both show on the console", () => {
    using lab = atPrompt();
    lab.buddy.alloc(8192);
    assert.match(lab.output(), /0x03ffe000/);
    lab.type("alloc 100\rfree 0x03ffe000\r").settle();
    assert.deepEqual(lab.buddy.view().allocated, [{ address: "0x03ffc000", pages: 1 }]);
    assert.equal(lab.buddy.free(0x03ffc000).merged, true);
    const origins = lab.buddy.takeCalls().map(({ origin }) => origin);
    assert.deepEqual(origins, ["host", "guest", "guest", "host"]);
    assert.deepEqual(lab.buddy.view().violations, []);
  });

  it("refuses bad requests without calling the guest", () => {
    using lab = atPrompt();
    lab.buddy.alloc(8192);
    lab.buddy.free(+lab.buddy.alloc(1).address);
    lab.buddy.takeCalls();
    lab.output();
    const before = lab.buddy.view();
    const cases: [() => unknown, string, RegExp][] = [
      [() => lab.buddy.free(0x03ffc000), "not_allocated", /0x03ffc000 .* already free/],
      [() => lab.buddy.free(0x03fff000), "not_allocated", /inside the 8 KiB block 0x03ffe000/],
      [() => lab.buddy.free(0x03ffe004), "not_allocated", /inside the 8 KiB block 0x03ffe000/],
      [() => lab.buddy.free(0x1000), "outside_region", /0x00001000/],
      [() => lab.buddy.alloc(0), "bad_size", /too small/],
      [() => lab.buddy.alloc(8193), "bad_size", /8193/],
    ];
    for (const [action, code, cause] of cases) {
      assert.equal(refusal(action).code, code);
      assert.match(refusal(action).message, cause);
    }
    assert.deepEqual([lab.buddy.view(), lab.buddy.takeCalls(), lab.output()], [before, [], ""]);
  });

  it("hands out all of the region without giving it memory, and then has none", () => {
    using lab = atPrompt();
    const before = frameUsage().usedBytes;
    for (let i = 0; i < 1024; i++) lab.buddy.alloc(4096);
    assert.ok(frameUsage().usedBytes - before < 16 * PAGE_BYTES);
    const { kind, code } = refusal(() => lab.buddy.alloc(1));
    assert.deepEqual([kind, code], ["conflict", "E_NO_MEM"]);
    assert.equal(lab.buddy.takeCalls().at(-1)!.error!.code, "E_NO_MEM");
    assert.deepEqual(lab.buddy.view().violations, []);
    assert.ok(JSON.stringify(lab.buddy.save()).length < 1500);
  });

  it("sees the same calls however the run is sliced, saved and loaded", () => {
    const commands = "alloc 1\ralloc 5000\rtest\rfree 0x03ffe000\r";
    using whole = atPrompt().type(commands).settle();
    const expected = whole.buddy.takeCalls();
    assert.ok(expected.length > 8);

    using sliced = atPrompt().type(commands);
    const calls = [];
    for (let i = 0; calls.length < expected.length; i++) {
      assert.equal(sliced.buddy.run(1 + i % 3).reason, "budget");
      calls.push(...sliced.buddy.takeCalls());
      if (i % 7 === 0) sliced.reload();
    }
    assert.deepEqual(calls, expected);
    assert.deepEqual(sliced.buddy.view(), whole.buddy.view());
  });

  it("is held where buddy_init returns, until it runs again", () => {
    using lab = new Lab(kernel).hold();
    lab.reload();
    assert.deepEqual([lab.buddy.held, lab.buddy.status], [true, "ready"]);
    assert.doesNotMatch(lab.output(), /succeed/);
    lab.buddy.free(+lab.buddy.alloc(1).address);
    assert.match(lab.settle().output(), /Buddy page test passed!/);
    assert.equal(lab.buddy.held, false);
  });

  it("catches up with calls that were made behind its back", () => {
    using lab = atPrompt();
    lab.buddy.alloc(8192);
    lab.machine.setBreakpoints([]);
    lab.type("alloc 1\ralloc 8K\rfree 0x03ffe000\r").settle();
    lab.buddy.resync();
    assert.deepEqual(lab.buddy.view().allocated, [
      { address: "0x03ffa000", pages: 2 },
      { address: "0x03ffc000", pages: 1 },
    ]);
    lab.type("free 0x03ffc000\rfree 0x03ffa000\r").settle();
    assert.deepEqual([lab.buddy.view().allocated, lab.buddy.view().violations], [[], []]);
  });
});

describe("a session of another kernel", () => {
  it("calls the allocator itself, even after a halt", () => {
    const image = without(kernel, "monitor_alloc", "monitor_busy");
    using lab = new Lab(image).type("halt\r").settle();
    lab.output();
    assert.deepEqual([lab.machine.halted, lab.buddy.status], [true, "ready"]);
    assert.equal(lab.buddy.alloc(5000).address, "0x03ffe000");
    assert.equal(lab.buddy.free(0x03ffe000).pages, 2);
    assert.equal(lab.output(), "");
  });

  it("finds the layout without page_free_list", () => {
    using lab = new Lab(without(kernel, "page_free_list")).settle();
    assert.deepEqual(lab.buddy.alloc(8192), { address: "0x03ffe000", pages: 2 });
  });

  it("names the symbol that is missing", () => {
    using lab = new Lab(without(kernel, "buddy_free_list")).settle();
    assert.equal(lab.buddy.status, "absent");
    const { kind, message } = refusal(() => lab.buddy.alloc(1));
    assert.equal(kind, "guest_fault");
    assert.match(message, /lacks buddy_free_list\./);
  });
});

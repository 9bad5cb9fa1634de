import { gradeKernel, type Report } from "../../src/grader/mod.ts";
import { frameUsage } from "../../src/machine/mod.ts";
import { builtinKernel } from "../../src/toolchain/mod.ts";
import { checkoutWithLargerPage, CORRECT } from "../solutions/correct.ts";
import { build, lineOf, type Variant } from "../solutions/mod.ts";
import {
  declare,
  FIND_BUDDY,
  IS_BUDDY,
  onAlloc,
  onFree,
  onSplit,
  scan,
} from "../solutions/places.ts";
import { WRONG } from "../solutions/wrong.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { needs } from "../support/tools.ts";

const grade = async (variant: Variant) => gradeKernel(await build(variant));
const failures = ({ points }: Report) => points.flatMap(({ failure }) => failure ?? []);
const lastFailure = async (variant: Variant) => failures(await grade(variant)).at(-1)!;

describe("our own kernel", () => {
  it("earns every point, and grading it gives all memory back", async () => {
    const kernel = await builtinKernel();
    const report = gradeKernel(kernel);
    assert.deepEqual([report.status, report.score, report.total], ["graded", 100, 100]);
    assert.deepEqual(
      report.points.map(({ id, score, max, passed }) => [id, score, max, passed]),
      [20, 10, 10, 20, 40].map((max, index) => [index + 1, max, max, true]),
    );
    const before = frameUsage().usedBytes;
    gradeKernel(kernel);
    assert.equal(frameUsage().usedBytes, before);
  });
});

describe("a correct allocator scores 100", needs("gcc"), () => {
  for (const [name, variant] of Object.entries(CORRECT)) {
    it(`with ${name}`, async () => {
      const report = await grade(variant);
      assert.deepEqual([failures(report), report.score], [[], 100]);
    });
  }

  it("with a larger struct Page in a checkout", async () => {
    assert.equal(gradeKernel(await build(await checkoutWithLargerPage())).score, 100);
  });
});

describe("a failure", needs("gcc"), () => {
  it("gives the steps, the sentence, and the lists as expected and as found", async () => {
    const failure = await lastFailure(WRONG["merging without taking the buddy off list 0"]);
    assert.deepEqual(failure.steps, [{ op: "alloc", size: 4096 }, { op: "free", step: 0 }]);
    assert.equal(
      failure.message,
      "buddy_free(0x03ffe000, 1) left 0x03fff000 on list 0 although it is part of the 8 KiB " +
        "block 0x03ffe000 on list 1.",
    );
    assert.deepEqual([failure.expected![0], failure.found![0]], [[], ["0x03fff000"]]);
    assert.deepEqual(failure.expected![1], failure.found![1]);
    assert.equal(failure.found![1].length, 512);
  });

  it("expects the lists of the right choice after a wrong one", async () => {
    const { expected, found } = await lastFailure(WRONG["keeping the high half"]);
    assert.deepEqual([expected![0], found![0]], [["0x03fff000"], ["0x03ffe000"]]);
  });

  it("places a hang, and keeps the console before it", async () => {
    const variant = WRONG["a loop whose step fell outside its missing braces"];
    const { location, console } = await lastFailure(variant);
    assert.deepEqual([location!.symbol, location!.file], ["free_buddy_of", "buddy.c"]);
    assert.ok([0, 1].includes(location!.line! - lineOf(variant, "while (other != NULL)")));
    assert.match(console!, /freeing 03ff.000\n$/);
  });

  it("blames the student's line for a crash inside the kernel's own functions", async () => {
    const wrecks = { fault: "memset(NULL, 0, 64);", panic: "pa2page(BUDDY_PAGE_END);" };
    for (const [rule, code] of Object.entries(wrecks)) {
      const variant = scan(onSplit(code));
      const failure = await lastFailure(variant);
      const location = { symbol: "buddy_alloc", file: "buddy.c", line: lineOf(variant, code) };
      assert.deepEqual([failure.rule, failure.location], [rule, location]);
      assert.equal(/panic at .*pa2page/.test(failure.console!), rule === "panic");
    }
  });

  it("quotes a panic's message, in both languages", async () => {
    const { messages } = await lastFailure(scan(onSplit('panic("no half of %d", 8192);')));
    assert.match(messages.en, /panicked in buddy_alloc \(buddy\.c:\d+\): "no half of 8192"\.$/);
    assert.match(messages.zh, /“no half of 8192”。$/);
  });

  it("names the function at fault, and spells its steps as C", async () => {
    const failure = await lastFailure(WRONG["merging without taking the buddy off list 0"]);
    assert.equal(failure.function, "buddy_free");
    assert.deepEqual(failure.calls, ["buddy_alloc(4096)", "buddy_free(0x03ffe000, 1)"]);
  });

  it("lays endless printing to the student's line, wherever in printk it is stopped", async () => {
    for (const text of ["%d", "still here %d\\n", "%40d", "%x, and a few words more"]) {
      const code = `while (1) printk("${text}", size);`;
      const variant = scan(onAlloc(code));
      const location = { symbol: "buddy_alloc", file: "buddy.c", line: lineOf(variant, code) };
      const image = await build(variant);
      assert.deepEqual(failures(gradeKernel(image)).at(-1)!.location, location);
    }
  });

  it("of the local test is the crash that failed it, not a rule that it overlooks", async () => {
    const { points } = await grade(scan(
      [FIND_BUDDY, "NULL"],
      onFree("pa2page(page2pa(pp) + PAGE_SIZE);"),
    ));
    const [local, small] = [points[0].failure!, points[3].failure!];
    assert.deepEqual([local.rule, local.steps.length, small.rule], ["panic", 3, "missed_merge"]);
  });

  it("names the very blocks that a bad merge joined", async () => {
    const cases: [Variant, RegExp][] = [
      [
        scan(onFree("if (page2ppn(pp) % 2 == 1 && !free_buddy_of(pp)) npp = 2;")),
        /merged 0x03fff000 into an 8 KiB block although its buddy 0x03ffe000 is still allocated/,
      ],
      [
        scan([IS_BUDDY, `${IS_BUDDY} || other == pp - 3`]),
        /merged 0x03fff000 with 0x03ffc000, but its only buddy is 0x03ffe000/,
      ],
    ];
    for (const [variant, sentence] of cases) {
      assert.match((await lastFailure(variant)).message, sentence);
    }
  });

  it("says what kind of fault it was", async () => {
    const faults = {
      "**new = pages[0];": /an uninitialised pointer/,
      "size = size * 1.5;": /floating-point/,
    };
    for (const [code, cause] of Object.entries(faults)) {
      assert.match((await lastFailure(scan(onAlloc(code)))).message, cause);
    }
  });

  it("gives a size that matters at the edge of its range", async () => {
    const { steps } = await lastFailure(scan(onAlloc("if (size < 2000) return 0;")));
    assert.deepEqual(steps, [{ op: "alloc", size: 1 }]);
  });

  it("of the mixed point is short even if the points that it includes fail late", async () => {
    const { points } = await grade(scan(
      ["-E_NO_MEM", "-1"],
      onFree("if (npp == 2 && !LIST_EMPTY(&buddy_free_list[0])) return;"),
    ));
    assert.deepEqual(points.map(({ failure }) => failure?.steps.length), [
      undefined,
      513,
      513,
      1025,
      3,
    ]);
  });

  it("keeps both ends of a flood of output", async () => {
    const flood = 'if (size == 4097) for (printk("first\\n");;) printk("again\\n");';
    const { rule, console } = await lastFailure(scan(onAlloc(flood)));
    assert.equal(rule, "hang");
    assert.match(console!, /first\n[^]*\[\.\.\. \d+ bytes \.\.\.\][^]*again/);
    assert.ok(console!.length < 5000);
  });

  it("is short even if no steps can be taken out of the sequence first found", async () => {
    // Running out of memory comes first, and has nothing in common with the other way to fail.
    const report = await grade(scan(
      ["-E_NO_MEM", "-1"],
      declare("static u_int history;"),
      onAlloc("history = history * 2 + (size > PAGE_SIZE); assert(history != 0x55);"),
    ));
    const sizes = report.points[1].failure!.steps.map((step) => step.op === "alloc" && step.size);
    assert.deepEqual(sizes, [8192, 4096, 8192, 4096, 8192, 4096, 8192]);
  });

  it("does not take a slow call for a hang while shrinking", async () => {
    const failure = await lastFailure(scan(
      declare("static int calls;"),
      onAlloc("calls++;"),
      onFree("if (calls == 1) for (volatile int i = 0; i < 1000000; i++);"),
      onFree("if (calls == 1 && npp == 2) return;"),
    ));
    assert.deepEqual([failure.rule, failure.steps.length], ["lost_page", 2]);
  });
});

describe("a grade", needs("gcc"), () => {
  it("says when a point is lost only for one that it needs", async () => {
    const { points } = await grade(WRONG["keeping the high half"]);
    const { score, passed, failure, blockedBy, note } = points[2];
    assert.deepEqual([score, passed, failure, blockedBy], [0, false, undefined, [1]]);
    assert.match(note!.en, /only because it needs point 1\./);
    assert.equal(points[3].blockedBy, undefined);
  });

  it("is the same every time, and on either engine", async () => {
    for (const name of ["taking non-null links to mean free", "endless recursion"]) {
      const kernel = await build(WRONG[name]);
      const report = gradeKernel(kernel);
      assert.deepEqual(gradeKernel(kernel), report);
      assert.deepEqual(gradeKernel(kernel, { engine: "interpreter" }), report);
    }
  });

  it("costs debug printing neither points nor much time", async () => {
    const listing = "struct Page *q; LIST_FOREACH (q, &buddy_free_list[1], pp_link)";
    const cost = async (each: string) => {
      let instructions = 0;
      const image = await build(scan(onFree(`{ ${listing} ${each}; }`)));
      const { score } = gradeKernel(image, { beforeStep: (so) => void (instructions = so) });
      assert.equal(score, 100);
      return instructions;
    };
    assert.ok(await cost('printk("free %x\\n", page2pa(q))') < 2 * await cost("page2pa(q)"));
  });

  it("still shows what a flooding allocator printed just before it failed", async () => {
    const { console, message } = await lastFailure(scan(
      onAlloc('printk("%900d\\n", size);'),
      ["return -E_NO_MEM;", 'panic("full");'],
    ));
    assert.match(console!, /\d\npanic at .*full\n$/);
    assert.match(message, /"full"/);
  });

  it("ends when an allocator uses up a point's instructions", async () => {
    const report = gradeKernel(await build(scan()), { pointInstructions: 2_000_000 });
    assert.deepEqual([report.score, report.points[3].failure!.rule], [40, "too_slow"]);
  });
});

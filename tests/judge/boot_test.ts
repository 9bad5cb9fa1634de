import { gradeKernel } from "../../src/grader/mod.ts";
import { builtinKernel } from "../../src/toolchain/mod.ts";
import { without } from "../exercises/buddy/lab.ts";
import { build, lineOf, type Variant } from "../solutions/mod.ts";
import { after } from "../solutions/places.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { buildGuest } from "../support/guest.ts";
import { needs } from "../support/tools.ts";

function bootFailure(kernel: Uint8Array) {
  const { status, score, points, diagnostics, failure } = gradeKernel(kernel);
  assert.deepEqual([status, score, points.length], ["boot_error", 0, 5]);
  assert.equal(diagnostics[0].message, failure!.message);
  return failure!;
}

const inInit = (code: string): Variant => ({
  from: "bitmap",
  edits: [after("void buddy_init(void) {", `printk("starting\\n");\n${code}`)],
});

async function kernelWhoseMainDoes(code: string) {
  const allocator = `void *pages, *buddy_free_list[2];
    void buddy_init(void) { pages = 0; }
    int buddy_alloc(void) { return 1; }
    int buddy_free(void) { return 2; }`;
  return (await buildGuest({ c: `${allocator}\nvoid main(void) { ${code} }` })).bytes;
}

describe("a kernel without the buddy system", () => {
  it("is told which symbols it lacks", async () => {
    const kernel = without(await builtinKernel(), "buddy_alloc", "buddy_init");
    assert.match(bootFailure(kernel).message, /lacks buddy_init, buddy_alloc\./);
  });
});

describe("a kernel that never gets past buddy_init", needs("gcc"), () => {
  const WRECKS = { hang: "for (;;);", fault: "*(int *)4 = 1;", panic: "assert(npage == 1);" };
  for (const [rule, code] of Object.entries(WRECKS)) {
    it(`is shown the line of its ${rule}, and its console`, async () => {
      const variant = inInit(code);
      const failure = bootFailure(await build(variant));
      const location = { symbol: "buddy_init", file: "buddy.c", line: lineOf(variant, code) };
      assert.deepEqual([failure.rule, failure.location], [rule, location]);
      assert.match(failure.console!, /starting\n/);
    });
  }

  it("is told if it halts, spins or has no pages[] on the way", async () => {
    const cases: [string, RegExp][] = [
      ["", /halted without calling buddy_init/],
      ["for (volatile int i = 0;; i++);", /^Before it called buddy_init.* looping in main/],
      ["void (*volatile init)(void) = buddy_init; init();", /no array of struct Page/],
    ];
    for (const [code, cause] of cases) {
      assert.match(bootFailure(await kernelWhoseMainDoes(code)).message, cause);
    }
  });
});

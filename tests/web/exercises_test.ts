import { fileURLToPath } from "node:url";
import { assert, describe, it } from "../support/bdd.ts";
import { scratchFolder } from "../support/guest.ts";
import { needs } from "../support/tools.ts";
import { shell, useLabs } from "./lab.ts";

const pathOf = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const solutionOf = (folder: string) =>
  Deno.readTextFileSync(pathOf(`src/exercises/${folder}/solution.c`));

const STATEMENT = `# Slots

<img src=x onerror=alert(1)> [run](javascript:alert(1)) [read](https://example.org/) 1 &lt; 2

| name | meaning |
| ---- | ------- |
| \`a<b\` | **less** |
`;

/** The authors' example, with a statement that tries the page's Markdown. */
const OWN_EXERCISES = scratchFolder();
await shell(`cp -r '${pathOf("examples/slots")}' '${OWN_EXERCISES}'`);
Deno.writeTextFileSync(`${OWN_EXERCISES}/slots/statement.en.md`, STATEMENT);

describe("the page with other exercises", needs("chromium", "gcc", "curl"), () => {
  const labs = useLabs({ args: ["--exercises", OWN_EXERCISES] });

  it("keeps a session and a draft for each, and draws the heap", async () => {
    const lab = await labs.open();
    const choose = async (id: string, name: string) => {
      await lab.find("#exercise-picker").selectOption(id);
      await lab.press("Open");
      await lab.sees("#draft-name", name);
      await lab.reaches("ready");
    };
    await lab.reaches("ready");
    await lab.pasteCode("// for the first\n");
    await choose("malloc", "malloc.c");
    await lab.sees(".statement h2", "malloc and free");
    await lab.sees(".cm-content", "void *malloc(size_t size)");
    await lab.find('#commands [name="size"]:visible').fill("40");
    await lab.press("Call");
    await lab.sees("#calls li", "malloc(40) → 0x80400018");
    await lab.sees(".heap-block:not([data-free])", "8040000040 B");
    await lab.find(".heap-block:not([data-free])").click();
    await lab.sees("#calls li", "free(0x80400018)");
    await lab.sees(".heap-blocks > :only-child", "3.99 MiB");

    await lab.pasteCode(solutionOf("malloc").replace("block != LIST_FIRST(&mblock_list)", "0"));
    await lab.press("Grade");
    await lab.sees(".culprit code", /^free$/);
    await lab.sees("#graded", "malloc.c");
    await lab.press("Step through it");
    await lab.sees("#walk .notice");
    await lab.press("Go to the end");
    await lab.sees(".heap-block[data-broken]");

    await lab.find("#exercise-tab").click();
    await choose("buddy", "buddy.c");
    await lab.sees(".cm-content", "for the first");
  });

  it("draws the mappings, the range of a call, and the page that it gets wrong", async () => {
    const filter = await labs.open(`${labs.url()}/?exercise=page-filter`);
    await filter.reaches("ready");
    await filter.press("Call");
    await filter.sees("#mappings [data-mapped]", /00400000.*×1/);
    await filter.find("#operation").selectOption("filter");
    await filter.press("Call");
    await filter.sees("#mappings [data-mapped][data-in-range]");
    await filter.sees("#calls li", /page_filter\(.* → \d/);
    assert.deepEqual(await filter.overflowing(), []);

    const remove = await labs.open(`${labs.url()}/?exercise=page-conditional-remove`);
    await remove.reaches("ready");
    await remove.pasteCode(solutionOf("page_conditional_remove").replace("< end_va", "<= end_va"));
    await remove.press("Grade");
    await remove.press("Step through it");
    await remove.sees("#walk .notice");
    await remove.press("Go to the end");
    await remove.sees("#mappings [data-broken]:not([data-in-range])", "not mapped");
  });

  it("gives one with no picture its statement, commands, state, timeline and report", async () => {
    const lab = await labs.open(`${labs.url()}/?exercise=slots`);
    await lab.sees(".statement p", "<img src=x onerror=alert(1)> run read 1 < 2");
    await lab.sees(".statement td code", "a<b");
    assert.deepEqual(await lab.find(".statement :is(a, img)").allTextContents(), ["read"]);
    await lab.reaches("ready");
    await lab.press("Call");
    await lab.sees("#state tr", /0x8\w{7}true/);
    await lab.find("#calls li", "slot_alloc()").getByLabel("Copy as a curl command").click();
    await lab.sees(".toast", "Copied");
    await shell(await lab.clipboard());
    await lab.isAt(2, 2);
    await lab.press("Grade");
    await lab.sees(".culprit", "slot_alloc");
  });

  it("says so when the address names no exercise", async () => {
    const lab = await labs.open(`${labs.url()}/?exercise=nonesuch`);
    lab.expectErrors(/status of 40[04]/);
    await lab.sees("#obstacle", "nonesuch");
    await lab.find("#exercise-picker").selectOption("malloc");
    await lab.press("Open");
    await lab.reaches("ready");
  });
});

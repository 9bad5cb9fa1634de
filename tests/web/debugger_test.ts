import { lineOf, sourceOf } from "../solutions/mod.ts";
import { COMMON_MISTAKES } from "../solutions/wrong.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { buildGuest } from "../support/guest.ts";
import { needs } from "../support/tools.ts";
import { withSpinningProcess, withWrongCount } from "./kernels.ts";
import { type Lab, useLabs } from "./lab.ts";

const RIGHT = sourceOf({ from: "list_scan", edits: [] });
const MISTAKE = COMMON_MISTAKES["merging any two neighbours"];

const standsAt = (lab: Lab, code: string) => lab.sees(".stop-line", code);
const variable = (lab: Lab, name: string) =>
  lab.find(`#debug [data-name="${name}"] > .variable`).first();

describe("the debugger in the page", needs("chromium", "gcc"), () => {
  const labs = useLabs();
  const withCode = async (code: string, action: string) => {
    const lab = await labs.open();
    await lab.reaches("ready");
    await lab.pasteCode(code);
    await lab.press(action);
    await lab.sees("#kernel-name", "buddy.c");
    return lab;
  };

  it("leads from a failure to the store behind it, and on to 100", async () => {
    const lab = await withCode(sourceOf(MISTAKE), "Grade");
    await lab.sees(".culprit", "buddy_free");
    await lab.press("Debug the failing call");
    await standsAt(lab, "free_buddy_of(pp)");
    await lab.sees('#locals [data-name="pp"]', "page 0x03ffe000");
    await lab.press("Step over");
    await lab.sees('#locals [data-name="buddy"]', "page 0x03ffd000");
    await lab.page.keyboard.press("F10");
    await standsAt(lab, "LIST_REMOVE(buddy");
    await lab.page.keyboard.press("Shift+F10");
    await standsAt(lab, "if (buddy != NULL)");
    for (const width of [1024, 1280]) {
      await lab.page.setViewportSize({ width, height: 720 });
      assert.deepEqual(await lab.overflowing(), [], `at ${width}`);
    }

    await lab.find("summary", "Globals").click();
    await lab.sees('#debug :first-child[data-name="buddy_free_list"]');
    for (const name of ["buddy", "pp_link"]) await variable(lab, name).locator(".grow").click();
    await variable(lab, "le_prev").getByLabel("Who last wrote this?").click();
    await lab.sees("#stop", "This line wrote it last.");
    await standsAt(lab, "LIST_INSERT_HEAD(&buddy_free_list[0]");
    await lab.sees('#stack [aria-current="true"]', "buddy_alloc");

    await lab.page.reload();
    await standsAt(lab, "LIST_INSERT_HEAD(&buddy_free_list[0]");
    await lab.pasteCode(RIGHT);
    await lab.press("Grade");
    await lab.sees("#score", "100 / 100");
    await lab.reaches("ready");
    await lab.seesNo(".stop-line");
  });

  it("stops at a breakpoint in the gutter, which follows its line through an edit", async () => {
    const lab = await withCode(RIGHT, "Run");
    await lab.reaches("ready");
    const line = lineOf({ from: "list_scan", edits: [] }, "*new = block;");
    await lab.find(".cm-line", "*new = block;").scrollIntoViewIfNeeded();
    await lab.find(".cm-lineNumbers .cm-gutterElement", new RegExp(`^${line}$`)).click();
    await lab.find(".cm-content").focus();
    await lab.page.keyboard.press("Control+Home");
    await lab.page.keyboard.press("Enter");
    await lab.sees("#breakpoints li", `buddy.c:${line + 1}`);
    await lab.hasSaved();
    await lab.page.reload();
    await lab.reaches("ready");
    await lab.press("Debug");
    await lab.sees("#breakpoints li", `buddy.c:${line + 1}`);
    await lab.press("Run to a breakpoint");
    await lab.sees("#stop", "At a breakpoint.");
    await standsAt(lab, "*new = block;");
    await lab.sees(".cm-lineNumbers .breakpoint", String(line + 1));

    await lab.find("#watches input").fill("*block");
    await lab.page.keyboard.press("Enter");
    await lab.sees("#watches li", "pp_ref");
    await lab.press("Step out");
    await lab.sees('#locals [data-name="Returned"]');
    await lab.sees("#stop-code li");
    await lab.press("Continue backwards");
    await standsAt(lab, "*new = block;");

    await lab.find("#size").fill("5000");
    await lab.press("Allocate");
    await lab.sees('#locals [data-name="size"]', "5000");
    await lab.press("Stop debugging");
    await lab.seesNo("#debug-tab");
    await lab.mapShows("0x03ffe000", "used8");
  });

  it("lets a read-only link step through a failure, and leaves the owner's machine alone", async () => {
    const owner = await withCode(sourceOf(MISTAKE), "Grade");
    await owner.reaches("ready");
    const before = await (await fetch(owner.sessionUrl)).json();
    const watcher = await labs.open(`${labs.url()}/#${before.viewId}`);
    await watcher.press("Step through it");
    await watcher.sees(".pill", "Your copy");
    await watcher.isAt(0, MISTAKE.steps);
    await watcher.press("Go to the end");
    await watcher.sees("#map [data-broken]");
    await watcher.press("Debug the failing call");
    await standsAt(watcher, "free_buddy_of(pp)");
    const after = await (await fetch(owner.sessionUrl)).json();
    assert.deepEqual([after.epoch, after.timeline], [before.epoch, before.timeline]);
  });

  it("shows a panic's text and call stack, and the kernel's structures", async () => {
    const lab = await withCode(RIGHT.replace("*new = block;", 'panic("no %d", 42);'), "Run");
    await lab.sees("#machine-notice .panic-text", "no 42");
    await lab.find("#machine-notice .call-stack .link", "buddy_alloc").click();
    await lab.sees(".cm-activeLine", "panic(");
    await lab.find("#machine-notice").getByLabel("Debug").click();
    await lab.sees('#locals [data-name="size"]', "4096");

    await lab.find("#kernel-tab").click();
    await lab.sees("#page-owners .legend", /Kernel \d+.*Free \d+/);
    await lab.find("#translation input").fill("0x80001234");
    await lab.press("Translate");
    await lab.sees("#translation ol", /kseg0.*0x00001234/);
  });

  for (const [when, size] of [["the boot", 4096], ["a call", 5001]] as const) {
    it(`steps back from a panic in ${when} to what led to it`, async () => {
      const panics =
        `volatile int doomed = size == ${size};\nif (doomed) panic("no");\n*new = block;`;
      const lab = await withCode(RIGHT.replace("*new = block;", panics), "Run");
      if (when === "a call") {
        await lab.reaches("ready");
        await lab.command("alloc 100");
        await lab.isAt(1, 1);
        await lab.command(`alloc ${size}`);
      }
      await lab.find("#machine-notice").getByLabel("Debug").click();
      await lab.sees('#locals [data-name="size"]', String(size));
      await lab.sees("#stack li:first-child", "_panic");
      await variable(lab, "doomed").getByLabel("Who last wrote this?").click();
      await standsAt(lab, "int doomed");
    });
  }

  it("shows the envs, their page tables, a translation and the check", async () => {
    const lab = await labs.open(`${labs.url()}/?exercise=lab4`);
    await lab.reaches("ready");
    await lab.find("#operation").selectOption("map");
    await lab.find('#commands [name="va"]:visible').fill("0x00a00000");
    await lab.press("Call");
    await lab.isAt(1, 1);
    await lab.find("#kernel-tab").click();
    await lab.find("#envs td .link", "0x00000800").click();
    const mapping = await lab.find("#page-table tr", "0x00a00000").locator("td").nth(1).innerText();
    await lab.find("#translation input").fill("0x00a00123");
    await lab.press("Translate");
    await lab.sees("#translation ol", "Directory index 2, table index 512, offset 0x123.");
    await lab.sees("#translation strong", mapping.replace(/000$/, "123"));
    await lab.sees("#run-queue", "0x00000800");
    await lab.find("#check summary").click();
    await lab.sees("#check", "No invariant is broken at this moment.");
    assert.deepEqual(await lab.overflowing(), []);
  });

  it("shows what the kernel check finds, and the line that did it", async () => {
    const lab = await labs.open();
    await lab.reaches("ready");
    await lab.drop({ mos: await withWrongCount() });
    await lab.reaches("panicked");
    await lab.find("#kernel-tab").click();
    await lab.find("#check summary").click();
    await lab.sees("#check .notice.bad", /pp_ref.*page_remove \(kern\/pmap\.c:\d+/);
    assert.deepEqual(await lab.overflowing(), []);
  });

  it("says which process spins, and where in its program", async () => {
    const lab = await labs.open();
    await lab.reaches("ready");
    await lab.drop({ mos: await withSpinningProcess() });
    await lab.reaches("spinning");
    await lab.sees("#machine-notice", /Env 0x00000800 \(workers\) goes round.*spinner\.c:[78]/);
    await lab.find("#machine-notice").getByLabel("Debug").click();
    await lab.sees("#stack li", /main.*spinner\.c/);
  });

  it("says where a kernel spins, and steps it by instructions", async () => {
    const lab = await labs.open();
    await lab.reaches("ready");
    const c = "volatile u32 turns;\nvoid main(void) {\nfor (;;) turns++;\n}";
    await lab.drop({ mos: (await buildGuest({ c })).bytes });
    await lab.reaches("spinning");
    await lab.sees("#machine-notice", /goes round in a loop.*main · guest\.c:3/);
    await lab.find("#machine-notice").getByLabel("Debug").click();
    const step = async () => {
      const from = await lab.find("#stop-code li").first().innerText();
      await lab.press("One instruction");
      await lab.find("#stop-code li:first-child").filter({ hasNotText: from.slice(0, 8) })
        .waitFor();
      return from;
    };
    // The machine may have been stopped in a delay slot, and no step ends in one.
    await step();
    const before = await step();
    await lab.press("One instruction back");
    await lab.sees("#stop-code li:first-child", before.slice(0, 8));
    await lab.sees("#registers div", `pc${before.slice(0, 8)}`);
    assert.deepEqual(await lab.overflowing(), []);
  });
});

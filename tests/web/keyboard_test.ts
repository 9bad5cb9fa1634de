// After the code is in the editor, these tests use no pointer.
import { zipSync } from "fflate";
import { sourceOf } from "../solutions/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { needs } from "../support/tools.ts";
import { kernelFile } from "../toolchain/samples.ts";
import { withSpinningProcess } from "./kernels.ts";
import { type Lab, useLabs } from "./lab.ts";

const RIGHT = sourceOf({ from: "list_scan", edits: [] });
const MOST_TABS = 150;

const hasFocus = (lab: Lab, selector: string) =>
  lab.page.evaluate(`document.activeElement.matches(${JSON.stringify(selector)})`);
const keepsFocus = (lab: Lab, selector: string) =>
  lab.until(`document.activeElement.matches(${JSON.stringify(selector)})`);

/** Tabs on until the element has the focus, and then presses the keys. */
async function use(lab: Lab, selector: string, ...keys: string[]) {
  await lab.sees(selector);
  for (let tabs = 0; !await hasFocus(lab, selector); tabs++) {
    assert.ok(tabs < MOST_TABS, `Tab does not reach ${selector}`);
    if (await hasFocus(lab, ".cm-content, .xterm *")) await lab.page.keyboard.press("Escape");
    await lab.page.keyboard.press("Tab");
  }
  for (const key of keys) await lab.page.keyboard.press(key);
}

const press = (lab: Lab, label: string, within = "") =>
  use(lab, `${within} button[aria-label="${label}"]`, "Enter");

describe("the keyboard alone", needs("chromium", "gcc"), () => {
  const labs = useLabs();

  it("renames and deletes a project's files, and brings them back from History", async () => {
    const lab = await labs.open();
    const { keyboard } = lab.page;
    const paths = async () => {
      await lab.hasSaved();
      return Object.keys((await (await fetch(`${lab.sessionUrl}/draft`)).json()).files).sort();
    };
    await lab.reaches("ready");
    const encode = (text: string) => new TextEncoder().encode(text);
    const files = {
      "kern/pmap.c": encode(`${kernelFile("kern/pmap.c")}\n${RIGHT}`),
      "include/mine.h": encode("// mine\n"),
    };
    await lab.drop({ "mos.zip": zipSync(files) });
    await lab.sees("#kernel-name", "mos.zip");
    await use(lab, '#files [title="include/"]', "Enter");
    await use(lab, '#files [title="include/mine.h"]', "Enter");
    await use(lab, ".cm-content", "F9", "Control+End");
    await keyboard.type("// typed last");
    await use(lab, "#debug-tab", "ArrowLeft");

    await press(lab, "Rename the open file");
    await use(lab, "dialog input", "Control+a");
    await keyboard.type("kern/pmap.c\n");
    await lab.sees("dialog input:invalid");
    await keyboard.press("Control+a");
    await keyboard.type("include/ours.h\n");
    await lab.sees("#draft-name", "include/ours.h");
    await lab.sees(".cm-lineNumbers .breakpoint", "1");
    await keepsFocus(lab, "#files button");
    assert.deepEqual(await paths(), ["include/ours.h", "kern/pmap.c"]);

    await press(lab, "Delete the open file");
    await press(lab, "Delete", "dialog");
    await lab.sees("#draft-name", "kern/pmap.c");
    assert.deepEqual(await paths(), ["kern/pmap.c"]);

    await press(lab, "History");
    await lab.sees(".differences h3", "include/ours.h");
    await use(lab, "#history select", "ArrowDown");
    await lab.sees(".differences h3", "include/mine.h");
    await lab.sees(".differences", "// typed last");
    await use(lab, ".differences");
    await press(lab, "Restore this code");
    await keepsFocus(lab, '[aria-label="History"]');
    assert.deepEqual(await paths(), ["include/mine.h", "kern/pmap.c"]);
  });

  it("works the debugger, and is not dropped by it", async () => {
    const lab = await labs.open();
    await lab.reaches("ready");
    await lab.pasteCode(RIGHT);
    await press(lab, "Debug", ".editor-panel");
    await use(lab, "#breakpoints input");
    for (const name of ["buddy_alloc", "buddy_free"]) {
      await lab.page.keyboard.type(`${name}\n`);
      await lab.sees("#breakpoints li", name);
    }
    await press(lab, "Run to a breakpoint");
    await keepsFocus(lab, '[aria-label="Step over"]');
    await lab.sees("#stop", "At a breakpoint.");
    await use(lab, '#locals [data-name="new"] button.grow', "Enter");
    await lab.sees('#locals [data-name="new"] li');
    await use(lab, "#stack li:nth-child(2) button", "Enter");
    await use(lab, "#stack li:first-child button", "Enter");
    await use(lab, "#watches input");
    await lab.page.keyboard.type("npage\n");
    await lab.sees('#watches [data-name="npage"]');
    await use(lab, '#watches [aria-label="Remove"]', "F10");
    await lab.sees("#stop", "Stopped.");
    await keepsFocus(lab, '#watches [aria-label="Remove"]');
    await press(lab, "Who last wrote this?", "#watches");
    await lab.sees("#stop", "This line wrote it last.");
    await press(lab, "Remove", "#breakpoints");
    await keepsFocus(lab, "#breakpoints li button");
    await press(lab, "Stop debugging", ".debug-head");
    await keepsFocus(lab, "#exercise-tab");
  });

  it("reads all of the Kernel tab", async () => {
    const lab = await labs.open();
    await lab.reaches("ready");
    await lab.drop({ mos: await withSpinningProcess() });
    await lab.reaches("spinning");
    await use(lab, "#cpu-tab", "ArrowRight");
    await use(lab, "#check summary", "Enter");
    await lab.sees("#check", /No invariant (is|was found) broken/);
    await use(lab, "#envs td .link", "Enter");
    await lab.sees("#envs p", /0x00000800: .*ASID 0/);
    await lab.sees("#page-table td", "0x00400000");
    await use(lab, "#page-runs summary", "Enter");
    await lab.sees("#page-runs td", "0x00000800");
    await use(lab, "#translation input", "Enter");
    await lab.sees("#translation strong code");
  });
});

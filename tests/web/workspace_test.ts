// What is on the screen is what acts, and a report knows the code that earned it.
import { zipSync } from "fflate";
import { BROKEN, RIGHT, WRONG } from "../course/support.ts";
import { build, sourceOf } from "../solutions/mod.ts";
import { COMMON_MISTAKES } from "../solutions/wrong.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { bodyOf, request } from "../support/client.ts";
import { needs } from "../support/tools.ts";
import { inPmap, type Lab, useLabs } from "./lab.ts";

const encode = (text: string) => new TextEncoder().encode(text);
const zipOf = (files: Record<string, string>) =>
  zipSync(Object.fromEntries(Object.entries(files).map(([path, text]) => [path, encode(text)])));

describe("the workspace", needs("chromium", "gcc"), () => {
  const labs = useLabs();
  const ready = async (query = "", options = {}) => {
    const lab = await labs.open(`${labs.url()}/${query}`, options);
    await lab.sees('#run[aria-disabled="false"]');
    return lab;
  };
  const viewerOf = async ({ sessionUrl }: Lab) =>
    labs.open(`${labs.url()}/#${bodyOf(await request("GET", sessionUrl)).viewId}`);

  for (const name of ["right.zip", "mos"]) {
    it(`is what Grade takes after ${name} was opened and Start over was pressed`, async () => {
      const lab = await ready();
      const upload = name === "mos"
        ? await build({ from: "list_scan", edits: [] })
        : zipOf({ "buddy.c": RIGHT });
      await lab.drop({ [name]: upload });
      await lab.sees("#kernel-name", name);
      await lab.press(name === "mos" ? "Grade the upload" : "Grade");
      await lab.sees("#score", "100 / 100");
      await lab.press("Start over");
      await lab.press("Replace");
      await lab.pasteCode(WRONG);
      await lab.press("Grade");
      await lab.sees("#score", /^0 \/ 100/);
    });
  }

  it("is still there after it was opened by its link and another exercise was visited", async () => {
    const { id } = bodyOf(await request("POST", `${labs.url()}/api/sessions`));
    const lab = await ready(`#${id}`);
    await lab.pasteCode("// reached by its link\n");
    for (const exercise of ["malloc", "buddy"]) {
      await lab.find("#exercise-picker").selectOption(exercise);
      await lab.press("Open");
      await lab.sees("#draft-name", `${exercise}.c`);
    }
    await lab.sees(".cm-content", "reached by its link");
    await lab.page.waitForURL(`**/#${id}`);
  });

  it("asks where a file belongs in a tree, and changes nothing else", async () => {
    const tree = {
      "kern/pmap.c": inPmap(RIGHT),
      "kern/sched.c": "// old\n",
      "include/extra/queue.h": "// old\n",
    };
    const lab = await ready();
    await lab.drop({ "mos.zip": zipOf(tree) });
    await lab.sees("#kernel-name", "mos.zip");
    await lab.drop({ "stray.c": encode("// stray\n") });
    await lab.sees("dialog", "Where does stray.c belong?");
    await lab.page.keyboard.press("Escape");
    await lab.find("dialog").waitFor({ state: "detached" });

    const mended = { "sched (1).c": "kern/sched.c", "queue.h": "include/extra/queue.h" };
    for (const [name, path] of Object.entries(mended)) {
      await lab.drop({ [name]: encode("// mended\n") });
      assert.equal(await lab.find("#placing input").inputValue(), path);
      await lab.page.keyboard.press("Enter");
      await lab.sees("#draft-name", path);
      Object.assign(tree, { [path]: "// mended\n" });
    }
    assert.deepEqual(await lab.files(), tree);

    await lab.drop({ "wrong.c": encode(WRONG) });
    await lab.find("#placing input").fill("kern/wrong.c");
    await lab.press("Add it there");
    await lab.press("Grade");
    await lab.sees("#rivals", /grades kern\/pmap\.c.*kern\/wrong\.c/);
  });

  it("lets a viewer step through the code that earned a report, whatever ran since", async () => {
    const owner = await ready();
    await owner.pasteCode(sourceOf(COMMON_MISTAKES["looking for the buddy only above"]));
    await owner.press("Grade");
    await owner.sees("#kernel-name", /^buddy\.c$/);
    await owner.pasteCode(RIGHT);
    await owner.sees("#kernel-name", "edited since");
    await owner.press("Run");
    await owner.sees("#kernel-name", /^buddy\.c$/);

    const viewer = await viewerOf(owner);
    await viewer.sees("#stale");
    await viewer.press("Step through it");
    await viewer.sees("#walk .notice");
    await viewer.press("Go to the end");
    await viewer.sees("#violations", "free buddies must merge");
    await viewer.seesNo("#stale");
  });

  it("shows why its code does not compile after a reload, and to a viewer", async () => {
    const owner = await ready();
    await owner.pasteCode(BROKEN);
    await owner.press("Grade");
    await owner.sees("#report", "does not compile");
    await owner.page.reload();
    for (const lab of [owner, await viewerOf(owner)]) {
      await lab.sees("#report .diagnostics", "unknown type name 'this'");
      await lab.sees("#problems li", "unknown type name 'this'");
      await lab.sees(".cm-lintRange-error");
    }
  });

  it("says when it could not be loaded, and lets no skeleton stand in for it", async () => {
    const lab = await ready();
    await lab.pasteCode("// saved\n");
    await lab.hasSaved();
    await lab.page.evaluate("localStorage.clear()");
    lab.expectErrors(/net::ERR_FAILED/);
    await lab.page.route("**/draft", (route) => route.abort());
    await lab.page.reload();
    await lab.sees("#editor-notices", "could not be loaded");
    await lab.sees('#grade[aria-disabled="true"]');
    assert.equal(await lab.find(".cm-content").textContent(), "");
    await lab.page.unrouteAll();
    await lab.sees(".cm-content", "// saved");
    await lab.seesNo("#editor-notices .notice");
  });

  it("folds warnings away, and keeps its buttons and History readable on small screens", async () => {
    const lab = await ready("", { viewport: { width: 1024, height: 700 } });
    await lab.drop({
      "a_long_name_for_my_buddy_allocator.c": encode(`${RIGHT}#warning a\n#warning b\n`),
    });
    await lab.sees("#problems summary", "2 warnings");
    await lab.seesNo("#problems li");
    await lab.find("#problems summary").press("Enter");
    await lab.sees("#problems li");
    assert.deepEqual(await lab.overflowing(), []);

    await lab.page.setViewportSize({ width: 390, height: 800 });
    await lab.press("History");
    const { width } = (await lab.find(".history-pane").boundingBox())!;
    assert.ok(width > 300, `${width}`);
  });

  it("says in Chinese that NULL from a full heap is the right answer", async () => {
    const lab = await ready("?exercise=malloc", { locale: "zh-CN" });
    lab.expectErrors(/status of 409/);
    await lab.find('#commands [name="size"]').fill("1048576");
    for (const calls of [1, 2, 3, 4]) {
      await lab.press("调用");
      await lab.isAt(calls, calls);
    }
    await lab.sees(".toast", /^(?!.*拒绝).*返回.*NULL/);
  });
});

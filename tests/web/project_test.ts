import { gzipSync } from "node:zlib";
import { packTar } from "modern-tar";
import { ENV, Member, RIGHT, WRONG } from "../course/support.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { needs } from "../support/tools.ts";
import { inPmap, type Lab, storing, useLabs } from "./lab.ts";

const openFile = async (lab: Lab, folder: string, name: string) => {
  await lab.find("#files-tab").click();
  const details = lab.find("#files details", folder).first();
  if (await details.getAttribute("open") === null) await details.locator("summary").click();
  await details.locator("button", { hasText: name }).click();
  await lab.sees("#draft-name", folder + name);
};

describe("a project in the editor", needs("chromium", "gcc"), () => {
  const labs = useLabs();

  it("completes the headers' names, and goes to their definitions and back", async () => {
    const lab = await labs.open();
    const { keyboard } = lab.page;
    await lab.reaches("ready");
    await lab.pasteCode("// mine\n");
    await keyboard.type("page->pp_r");
    await lab.sees(".cm-tooltip-autocomplete li", "pp_ref");
    await keyboard.type("ef = page2kv");
    await lab.sees(".cm-completionInfo", "page2kva(struct Page *page)");
    await lab.find(".cm-tooltip-autocomplete li", "page2kva").click();
    await keyboard.press("F12");
    await lab.sees("#draft-name", "include/pmap.h");
    await lab.sees(".cm-activeLine", "static inline u_long page2kva");
    await keyboard.type("spoilt");
    await lab.page.getByText("KADDR", { exact: true }).first().click({ modifiers: ["Control"] });
    await lab.sees(".cm-activeLine", "#define KADDR");
    await keyboard.press("Shift+F12");
    await lab.sees("#draft-name", "include/pmap.h");
    assert.equal(await lab.find(".cm-content", "spoilt").count(), 0);
    await lab.press("Back to buddy.c");
    assert.equal(await lab.code(), "// mine\npage->pp_ref = page2kva");
  });

  it("opens a checkout as a tree, whose edits are saved, run and graded", async () => {
    const files = {
      "mos/kern/pmap.c": `#include <mine.h>\n${inPmap(RIGHT)}`,
      "mos/include/mine.h": "int mine = unknown;\r\n",
      "mos/.git/hooks/junk.c": "",
    };
    const entries = Object.entries(files).map(([name, body]) => ({
      header: { name, size: body.length },
      body,
    }));
    const lab = await labs.open();
    lab.expectErrors(/status of 422/);
    await lab.reaches("ready");
    await lab.drop({ "mos.tar.gz": gzipSync(await packTar(entries)) });
    await lab.sees("#draft-name", "include/mine.h");
    await lab.sees(".cm-lintRange-error", "unknown");
    await lab.pasteCode("int mine = 1;\n");
    await openFile(lab, "kern/", "pmap.c");
    await lab.page.keyboard.press("Control+z");
    await lab.hasSaved();
    const draft = await (await fetch(`${lab.sessionUrl}/draft`)).json();
    assert.deepEqual(draft.files, {
      "kern/pmap.c": files["mos/kern/pmap.c"],
      "include/mine.h": "int mine = 1;\n",
    });

    await lab.page.reload();
    await lab.hasSaved();
    await lab.press("Grade");
    await lab.sees("#score", "100 / 100");
    await lab.sees("#kernel-name", "mos.tar.gz");
    await lab.seesNo("#stale");
  });
});

describe("an assignment in the editor", needs("chromium", "gcc", "git"), () => {
  const labs = useLabs({ env: ENV });

  it("opens the student's branch, hands in a commit, and notices a later push", async () => {
    const admin = Member.admin({ url: labs.url() });
    const [student] = await admin.enrol("24370001");
    await admin.assign("lab2-extra");
    const clone = await student.clone();
    await clone.commit({ "src/buddy.c": WRONG, "src/notes.h": "// notes\r\n", "photo.png": "\0" });
    await clone.push("lab2-extra");

    const address = `${labs.url()}/?assignment=lab2-extra`;
    const lab = await labs.open(address, storing(labs.url(), { "student-token": student.token }));
    await lab.sees("#draft-name", "src/buddy.c");
    await lab.pasteCode(RIGHT);
    await lab.press("Hand in");
    await lab.sees("dialog .data-list", /^src\/buddy\.c$/);
    await lab.find("dialog").getByRole("button", { name: "Hand in" }).click();
    await lab.sees("#score", "100 / 100");
    await lab.sees("#handed-in", "It counts.");
    await clone.git("pull", "origin", "lab2-extra");
    assert.equal(await clone.git("diff", "--name-only", "HEAD~"), "src/buddy.c");
    assert.equal(clone.read("src/buddy.c"), RIGHT);
    assert.equal((await admin.gradeOf(student, "lab2-extra")).score, 100);

    await lab.hasSaved();
    await clone.commit({ "src/buddy.c": `// pushed later\n${RIGHT}` });
    await clone.push("lab2-extra");
    await lab.page.goto(address);
    await lab.press("Open them");
    await lab.sees(".cm-content", "pushed later");

    await openFile(lab, "src/", "notes.h");
    await lab.press("Delete the open file");
    await lab.press("Delete");
    for (const deletes of [false, true]) {
      await lab.sees('#assignment button[aria-disabled="false"]');
      await lab.press("Hand in");
      await lab.find("dialog").getByLabel("Also delete").setChecked(deletes);
      const answered = lab.page.waitForResponse((it) => it.request().method() === "POST");
      await lab.find("dialog").getByRole("button", { name: "Hand in" }).click();
      await answered;
      await clone.git("pull", "origin", "lab2-extra");
      const left = await clone.git("ls-files", "photo.png", "src/notes.h");
      assert.equal(left, deletes ? "photo.png" : "photo.png\nsrc/notes.h");
    }
  });
});

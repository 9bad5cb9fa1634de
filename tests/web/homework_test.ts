import { ownTree, sourcesOf } from "../../src/toolchain/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { bodyOf, type Json, request } from "../support/client.ts";
import { needs } from "../support/tools.ts";
import { useLabs } from "./lab.ts";

describe("homework in the browser alone", needs("chromium", "gcc"), () => {
  const labs = useLabs();

  it("has a skeleton for every exercise, in which every blank has a line", async () => {
    const get = async (path: string) => bodyOf(await request("GET", `${labs.url()}/api/${path}`));
    for (const { id } of (await get("exercises")).exercises) {
      const [{ blanks }, { files }] = [
        await get(`exercises/${id}`),
        await get(`exercises/${id}/skeleton`),
      ];
      assert.ok(blanks.length > 0, id);
      assert.equal(new Set(blanks.map(({ name }: Json) => name)).size, blanks.length, id);
      for (const { name, file } of blanks) {
        assert.ok(name === file || files[file].includes(name), `${id} ${name}`);
      }
    }
  });

  it("goes from lab 1's skeleton through its blanks to a test that runs", async () => {
    const lab = await labs.open(`${labs.url()}/?exercise=lab1`);
    const solved = sourcesOf(await ownTree());
    const fillIn = async (blank: string, path: string, text = solved[path]) => {
      await lab.find("#exercise-tab").click();
      await lab.find("#blanks button", blank).click();
      await lab.sees("#draft-name", path);
      await lab.pasteCode(text);
    };
    await lab.sees(".cm-content", /\S/);
    await lab.find("#blanks button", "vprintfmt").click();
    await lab.sees(".cm-activeLine", "vprintfmt(");
    await fillIn("kernel.lds", "kernel.lds");
    await fillIn("_start", "init/start.S");
    await lab.press("Grade");
    await lab.sees("#score");
    await lab.find("#exercise-tab").click();
    await lab.sees('#blanks [data-outcome="passed"]', "_start");
    await lab.sees('#blanks [data-outcome="failed"]', "vprintfmt");

    await fillIn("vprintfmt", "lib/print.c");
    const [test] = Object.keys(solved).filter((path) => /^tests\/lab1.*\/expected$/.test(path));
    await lab.press("Run a test");
    await lab.press(test.split("/")[1]);
    await lab.sees("#kernel-name", test.split("/")[1]);
    await lab.prints(solved[test].trim().split("\n").at(-1)!);
  });

  it("shows the panic for an empty run queue as a test's end, not as a failure", async () => {
    const lab = await labs.open(`${labs.url()}/?exercise=lab5`);
    await lab.press("Run a test");
    await lab.press("lab4_fork");
    await lab.reaches("finished");
    await lab.seesNo("#machine-notice .bad");
  });

  it("keeps the spaces in what a report quotes", async () => {
    const lab = await labs.open(`${labs.url()}/?exercise=lab1`);
    const failure = { rule: "output", message: 'printed "   42|"', steps: [] };
    const report = { status: "boot_error", score: 0, total: 100, points: [], failure };
    await lab.page.route("**/api/grade?*", (route) => route.fulfill({ json: report }));
    await lab.press("Grade");
    assert.equal(await lab.find(".failure .rule").innerText(), failure.message);
  });

  it("opens lab 2 on code to write, and on a hint in place of empty figures", async () => {
    const lab = await labs.open(`${labs.url()}/?exercise=lab2`);
    await lab.find("#blanks button", "page_alloc").click();
    await lab.sees(".cm-activeLine", "int page_alloc(");
    await lab.sees("#state", "Make a call");
    await lab.page.keyboard.insertText("/* mine */");
    await lab.hasSaved();
  });
});

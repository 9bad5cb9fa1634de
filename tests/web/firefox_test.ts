// The main journey in Debian's Firefox. Playwright drives only its own build, so this uses BiDi.
import puppeteer, { type Page } from "puppeteer-core";
import { ENV, Member, RIGHT } from "../course/support.ts";
import { sourceOf } from "../solutions/mod.ts";
import { COMMON_MISTAKES } from "../solutions/wrong.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { until } from "../support/client.ts";
import { scratchFolder } from "../support/guest.ts";
import { startServer } from "../support/server.ts";
import { needs, toolPath } from "../support/tools.ts";

const WRONG = sourceOf(COMMON_MISTAKES["looking for the buddy only above"]);

function driverOf(page: Page) {
  const textsOf = (selector: string) =>
    page.evaluate(
      `[...document.querySelectorAll(${JSON.stringify(selector)})].map((it) => it.textContent)`,
    ).catch(() => []) as Promise<string[]>; // The page may be between two documents.
  const sees = (selector: string, text = "") =>
    until(
      async () =>
        (await textsOf(selector)).some((it) => it.replaceAll("\u00a0", " ").includes(text)),
      `${selector} shows "${text}"`,
    );
  return {
    sees,
    async press(name: string, within = "") {
      const selector = `${within} button[aria-label="${name}"]:not([aria-disabled="true"])`;
      await sees(selector);
      await page.click(selector);
    },
    async open(name: string, text: string) {
      const path = `${scratchFolder()}/${name}`;
      Deno.writeTextFileSync(path, text);
      await (await page.$("input[type=file]"))!.uploadFile(path);
    },
  };
}

describe("a student in Firefox", needs("firefox", "gcc", "git"), () => {
  it("allocates, steps through a failure, mends it, hands in and signs out", async () => {
    await using server = await startServer({ env: ENV });
    const admin = Member.admin(server);
    const [student] = await admin.enrol("24370001");
    await admin.assign("exam");
    await using browser = await puppeteer.launch({
      browser: "firefox",
      executablePath: toolPath("firefox"),
      defaultViewport: { width: 1280, height: 720 },
      timeout: 120_000,
    });
    const page = await browser.newPage();
    const errors: unknown[] = [];
    page.on("pageerror", (error) => void errors.push(error));
    const { sees, press, open } = driverOf(page);

    await page.goto(`${server.url}/course#token=${student.token}`);
    await sees('a[href$="assignment=exam"]');
    await page.goto(`${server.url}/?assignment=exam`);
    await sees(".cm-content", "Your code here.");
    await sees(".xterm-rows", "Buddy page test passed!");
    await page.click("#terminal");
    await page.keyboard.type("alloc 5000\n");
    await sees('#map [data-address="0x03ffe000"][data-kind="used8"]');

    await open("buddy.c", WRONG);
    await sees("#kernel-name", "buddy.c");
    await press("Grade");
    await sees("#score", "40 / 100");
    await press("Step through it");
    await sees("#walk .notice");
    await press("Go to the end");
    await sees("#map [data-broken]");

    await open("buddy.c", RIGHT);
    await sees("#stale");
    await page.click(".cm-line");
    await page.keyboard.press("End");
    await page.keyboard.type(" // typed in Firefox");
    await press("Hand in");
    await press("Hand in", "dialog");
    await sees("#score", "100 / 100");
    await sees('#saved[data-state="saved"]');
    await page.reload();
    await sees("#handed-in", "It counts.");
    await sees(".cm-content", "// typed in Firefox");
    assert.equal((await admin.gradeOf(student, "exam")).score, 100);

    await page.click("#sign-out");
    await sees("input[type=password]");
    assert.doesNotMatch(await page.evaluate("JSON.stringify(localStorage)") as string, /Firefox/);
    assert.deepEqual(errors, []);
  });
});

import { Buffer } from "node:buffer";
import { tmpdir } from "node:os";
import { dirname, relative } from "node:path";
import * as planted from "../debug/failures.ts";
import type { Edit } from "../exercises/trees.ts";
import { LOST_UPDATE, testFolder } from "../mos/kernels.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { buildGuest } from "../support/guest.ts";
import { needs } from "../support/tools.ts";
import { type Lab, useLabs } from "./lab.ts";

const { filesWith, zipOf } = planted;
const standsAt = (lab: Lab, code: string) => lab.sees(".stop-line", code);
const fits = async (lab: Lab) => assert.deepEqual(await lab.overflowing(), []);

async function enter(lab: Lab, section: string, text: string) {
  await lab.find(`${section} input`).fill(text);
  await lab.page.keyboard.press("Enter");
}

async function pressKey(lab: Lab, key: string, times: number) {
  for (let done = 0; done < times; done++) await lab.page.keyboard.press(key);
}

describe("the debugger on a tree, in the page", needs("chromium", "gcc"), () => {
  const labs = useLabs();

  async function open(exercise: string, ...edits: Edit[]) {
    const lab = await labs.open(`${labs.url()}/?exercise=${exercise}`);
    // A stop that an event has told of may be gone when the page asks for it.
    lab.expectErrors(/status of 404.*\/debug(\/race)?$/);
    await lab.sees(".cm-line");
    await lab.reaches("ready");
    await lab.drop({ "mos.zip": zipOf(await filesWith(exercise, ...edits)) });
    await lab.sees("#kernel-name", "mos.zip");
    await lab.reaches("ready");
    return lab;
  }

  async function failing(exercise: string, ...edits: Edit[]) {
    const lab = await open(exercise, ...edits);
    await lab.press("Grade");
    await lab.press("Debug the failing call");
    await lab.sees("#stop", "At a breakpoint.");
    return lab;
  }

  async function running(exercise: string, ...edits: Edit[]) {
    const lab = await open(exercise, ...edits);
    await lab.press("Run a test");
    await lab.press("mine");
    await lab.sees("#kernel-name", "mine");
    return lab;
  }

  it("starts before the mistake in vprintfmt, and stops at the end of the call", async () => {
    const lab = await failing("lab1", ...planted.LOOP_FIRST);
    await lab.sees('#locals [data-name="format"]', '"%10u|"');
    await pressKey(lab, "F10", 25);
    await lab.sees("#stop", "The call ends here.");
    await lab.press("Continue");
    await lab.press("Step back over");
    await lab.sees("#stop", "Stopped.");
    assert.deepEqual(await lab.find("#stack .name").allTextContents(), ["vprintfmt"]);
  });

  it("stops at a fault, takes watches, and follows its line through an edit", async () => {
    const lab = await failing("lab2", planted.FAULT);
    await pressKey(lab, "F10", 5);
    await lab.sees("#stop", "The call faults here.");
    await standsAt(lab, "*(int *)4");
    await enter(lab, "#watches", "pages[doomed]");
    await lab.sees('#watches [data-name="pages[doomed]"]', "pp_ref = 1");
    await enter(lab, "#watches", "&page");
    await lab.sees('#watches [data-name="&page"]', /0x803f.*struct Page \*\*/);

    await lab.find(".cm-line", "int doomed").click();
    await lab.page.keyboard.press("End");
    await pressKey(lab, "Enter", 2);
    await lab.sees("#edited", "You have edited kern/pmap.c.");
    await standsAt(lab, "*(int *)4");
    await fits(lab);
    await lab.find(".cm-line", "int doomed").click();
    await lab.page.keyboard.press("F9");
    await lab.press("Continue backwards");
    await standsAt(lab, "int doomed");
    await lab.find(".cm-line", "int doomed").click();
    await lab.page.keyboard.type("x");
    await lab.sees("#edited", "so none is marked");
    await lab.seesNo(".stop-line");
  });

  it("stops at the line that panics", async () => {
    const lab = await failing("lab2", planted.PANIC);
    await pressKey(lab, "F10", 3);
    await lab.sees("#stop", "It panics here.");
    await standsAt(lab, 'panic("no %d"');
    await lab.sees('#locals [data-name="doomed"]', "1");
  });

  it("goes into a call that hangs, and does not wait for its end", async () => {
    const lab = await failing("lab2", planted.HANG);
    await lab.press("Step out");
    await lab.sees("#stop", "The call never finishes.");
    await standsAt(lab, "turns++");
  });

  it("shows the source of a macro", async () => {
    const lab = await failing("lab2", planted.HALF_INSERT);
    await standsAt(lab, "#define LIST_INSERT_AFTER");
    await lab.sees('#locals [data-name="listelm"]');
  });

  it("goes into duppage for the page that it gets wrong", async () => {
    const lab = await open("lab4", planted.PRIVATE_LIBRARY);
    await lab.press("Grade");
    await lab.find("summary.point", /\d\. fork/).click();
    await lab.find(".failure", "failed, because duppage").getByLabel("Debug the failing call")
      .click();
    await standsAt(lab, "void *page =");
    await pressKey(lab, "F10", 2);
    await lab.sees('#locals [data-name="perm"]', /0x00000[\da-f]{3} V D LIBRARY/);
    await lab.sees('#locals [data-name="child"]', /0x0000[\da-f]{4} /);
    await fits(lab);
  });

  it("refuses a bad breakpoint, tells of another env, and stays closed", async () => {
    const lab = await running("lab4", ...planted.YIELDING);
    lab.expectErrors(/status of 400.*debug\/breakpoint/);
    await lab.find(".editor-panel").getByLabel("Debug").click();
    await enter(lab, "#breakpoints", "sys yield");
    await lab.sees("#breakpoints [role=alert]", "is not a breakpoint");
    await enter(lab, "#breakpoints", "sys_yeild");
    await lab.sees("#breakpoints [role=alert]", "There is no code at sys_yeild.");
    assert.equal(await lab.find("#breakpoints li").count(), 0);
    await fits(lab);
    await enter(lab, "#breakpoints", "sys_yield");
    await lab.sees("#breakpoints li", "sys_yield");
    await lab.press("Run to a breakpoint");
    await lab.sees("#stop", "env 0x00000800");
    await pressKey(lab, "F10", 2);
    await lab.sees("#stop", "Now in env 0x00001001, not in 0x00000800.");
    await fits(lab);

    const [asked, closed] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
    await lab.page.route("**/debug", async (route) => {
      if (route.request().method() === "POST") {
        asked.resolve();
        await closed.promise;
      }
      await route.continue();
    });
    await lab.press("Step over");
    await asked.promise;
    await lab.press("Stop debugging");
    await lab.seesNo("#debug-tab");
    const answer = lab.page.waitForResponse((it) => it.request().method() === "POST");
    closed.resolve();
    await answer;
    await lab.sees('#phase:not([data-phase="debugging"])');
    assert.equal((await (await fetch(lab.sessionUrl)).json()).debugging, false);
    assert.equal(await lab.find("#debug-tab").isVisible(), false);
  });

  it("finds a stale TLB entry that has come and gone", async () => {
    const lab = await running("lab4", ...planted.STALE_FOR_A_WHILE);
    await lab.reaches("finished");
    await lab.find("#kernel-tab").click();
    await lab.find("#check summary").click();
    await lab.sees("#check .notice.bad", /the TLB has.*page_remove/);
    await fits(lab);
  });

  it("shows an uploaded kernel's own init.c, from a zip that is no disk", async () => {
    const c = "volatile u32 turns;\nvoid main(void) {\nfor (;;) turns++;\n}";
    const flags = [`-fdebug-prefix-map=${tmpdir()}=/home/me/mos/tests`];
    const { path, bytes } = await buildGuest({ c: `#line 1 "init.c"\n${c}`, flags });
    const own = `tests/${relative(tmpdir(), dirname(path))}/init.c`;
    const lab = await labs.open(`${labs.url()}/?exercise=lab2`);
    await lab.reaches("ready");
    await lab.drop({ "mos": bytes, "mos.zip": zipOf(await filesWith("lab2", [own, c])) });
    await lab.reaches("spinning");
    assert.deepEqual((await (await fetch(lab.sessionUrl)).json()).disks, []);
    await lab.sees("#files summary", "kern/");
    await lab.find("#machine-notice .call-stack .link", "main").click();
    await lab.sees("#draft-name", own);
    await lab.sees(".cm-activeLine", "turns++");
    await fits(lab);
    await lab.find("#machine-notice").getByLabel("Debug").click();
    await standsAt(lab, "turns++");
    await lab.sees("#files-tab");

    const later = await labs.open(`${labs.url()}/?exercise=lab2`);
    await later.reaches("ready");
    await later.drop({ "mos": bytes });
    await later.find("#machine-notice").getByLabel("Debug").click();
    await later.sees("#stop-code li");
    const buffer = Buffer.from(zipOf(await filesWith("lab2", [own, c])));
    await later.find("#debug input[type=file]")
      .setInputFiles({ name: "mos.zip", mimeType: "application/zip", buffer });
    await standsAt(later, "turns++");
  });

  it("draws the disk, the descriptors, a pipe and who waits for whom", async () => {
    const forgetsToClose = `int p[2]; char c[9]; pipe(p);
      write(open("/made", O_RDWR | O_CREAT), "abc", 3);
      write(p[1], "12345", 5);
      int child = fork();
      if (child == 0) { ipc_recv(0, 0, 0); exit(); }
      close(p[0]); wait(child);`;
    const lab = await running("lab6", ...testFolder(forgetsToClose, "mine /fs_serv"));
    await lab.sees(".wait-graph g", /0x00000800mineawaits an exit/);
    await lab.sees(".wait-graph path");
    await lab.sees("#descriptors .holder", /0x00000800.*1 pipe A write.*2 made read\/write @3/);
    await lab.sees("#descriptors .pipe", /Writers.*0x00000800 1.*5 \/ 32 B.*Readers/);
    await fits(lab);
    await lab.find("#disk .link", "/made").press("Enter");
    await lab.sees('#disk tr[aria-current="true"]', /\/made3 B\d+/);
    assert.equal(await lab.find(".disk-blocks .disk-block:not([data-dimmed])").count(), 1);
    await fits(lab);
  });

  it("searches a test for a race, and steps through its two lanes", async () => {
    const lab = await running("lab6", ...testFolder(`${LOST_UPDATE}\nuser_assert(*count == 2);`));
    await lab.find("#races-tab").click();
    await fits(lab);
    await lab.press("Search for a race");
    await lab.sees("#races .notice", "A race.");
    await lab.sees("#coverage", /\d/);
    await lab.find('.lanes [data-kind="tick"] button').press("Enter");
    await standsAt(lab, "*count += 1");
    const stopped = await lab.find("#stop .tag", "env").innerText();
    await lab.press("Next step");
    await lab.sees('.lanes [data-lane="other"] [aria-current="step"]');
    assert.notEqual(await lab.find("#stop .tag", "env").innerText(), stopped);
    await fits(lab);
    await lab.press("Previous step");
    await lab.sees("#stop .tag", stopped);
  });

  it("opens a race of lab 6's report in the lanes", async () => {
    const lab = await failing("lab6", planted.RACY_CLOSE);
    await lab.sees('.lanes [data-kind="tick"] [aria-current="step"]');
    await standsAt(lab, "syscall_mem_unmap(0, fd);");
    await fits(lab);
    await lab.press("Next step");
    await lab.sees('.lanes [data-lane="other"] [aria-current="step"]');
    // The report comes last, and must not take the debugger's place.
    const opened = Promise.withResolvers<void>();
    await lab.page.route("**/reports", (route) => opened.promise.then(() => route.continue()));
    await lab.page.reload();
    await lab.sees('.lanes [data-lane="other"] [aria-current="step"]');
    await lab.find("#debug-tab").click();
    opened.resolve();
    await lab.sees("#report-tab", /\d/);
    assert.equal(await lab.find("#debug-tab").getAttribute("aria-selected"), "true");
    await lab.press("Stop debugging");
    await lab.seesNo("#races-tab");
  });
});

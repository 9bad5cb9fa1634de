// Each test is a way in which a student could lose work.
import { Buffer } from "node:buffer";
import { DatabaseSync } from "node:sqlite";
import { databaseIn } from "../../src/storage/mod.ts";
import { sourceOf } from "../solutions/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { metric, until } from "../support/client.ts";
import { buildGuest, scratchFolder } from "../support/guest.ts";
import { startServer } from "../support/server.ts";
import { needs } from "../support/tools.ts";
import { type Lab, storing, useLabs } from "./lab.ts";

const RIGHT = sourceOf({ from: "list_scan", edits: [] });
/** Adds one to the first word of disk 0, through the IDE ports. */
const WRITES_DISK = `
  static volatile unsigned char *const ide = (void *)0xb80001f0;
  static void command(int code) {
    ide[2] = 1; ide[3] = ide[4] = ide[5] = 0; ide[6] = 0xe0; ide[7] = code;
    while (ide[7] & 0x80);
  }
  void main(void) {
    u32 words[128];
    command(0x20);
    for (int i = 0; i < 128; i++) words[i] = *(volatile u32 *)ide;
    words[0]++;
    command(0x30);
    for (int i = 0; i < 128; i++) *(volatile u32 *)ide = words[i];`;
const encode = (text: string) => new TextEncoder().encode(text);
const draftOf = async (lab: Lab) => (await (await fetch(`${lab.sessionUrl}/draft`)).json()).files;

/** Leaves in `data` a session with a draft, last used so long ago that it has expired. */
async function expiredSession(data: string, files: object) {
  await using server = await startServer({ data });
  const sessions = `${server.url}/api/sessions`;
  const { id } = await (await fetch(sessions, { method: "POST" })).json();
  const body = JSON.stringify({ base: 0, name: "buddy.c", files });
  assert.ok((await fetch(`${sessions}/${id}/draft`, { method: "PUT", body })).ok);
  await server.stop();
  using database = new DatabaseSync(databaseIn(data));
  database.exec("UPDATE sessions SET used_at = 0");
  return id;
}

describe("a student's work in the page", needs("chromium", "gcc"), () => {
  const labs = useLabs();
  const openWith = async (code: string, url?: string) => {
    const lab = await labs.open(url);
    await lab.reaches("ready");
    await lab.pasteCode(code);
    await lab.hasSaved();
    return lab;
  };

  it("is not hidden or overwritten by an older browser's draft", async () => {
    const home = await openWith("// older\n");
    const url = home.page.url();
    home.expectErrors(/status of 409|net::ERR_FAILED/);
    await home.page.route("**/draft", (route) => route.abort());
    await home.pasteCode("// never sent\n");
    await home.sees("#editor-notices", "have not reached the server");
    await home.page.goto("about:blank");
    await home.page.unrouteAll();

    const school = await openWith(RIGHT, url);
    await school.press("Grade");
    await school.sees("#score", "100 / 100");

    await home.page.goto(url);
    await home.sees("#editor-notices", "Newer code came from another");
    await home.sees(".cm-content", "Keeps no state");
    await home.sees("#score", "100 / 100");
    await home.seesNo("#stale");
    await home.press("Run");
    await home.reaches("ready");
    assert.equal(await (await fetch(`${home.sessionUrl}/source`)).text(), RIGHT);

    await home.press("Compare");
    await home.sees(".differences", "// never sent");
    await home.press("Restore this code");
    await school.sees(".cm-content", "// never sent");
    await school.sees("#stale");
  });

  it("survives Ctrl+Z on a link that has just been opened", async () => {
    const { id } =
      await (await fetch(`${labs.url()}/api/sessions`, { method: "POST", body: RIGHT })).json();
    const typed = await openWith("// Keeps no state\n");
    for (const url of [`${labs.url()}/#${id}`, typed.page.url()]) {
      const lab = await labs.open(url);
      await lab.find(".cm-content", "Keeps no state").click();
      await lab.page.keyboard.press("Control+z");
      assert.match(await lab.code(), /Keeps no state/);
    }
  });

  it("comes back after a drop, Open file and Start over, even after a reload", async () => {
    const lab = await openWith("// typed\n");
    await lab.drop({ "dropped.c": encode(`${RIGHT}// dropped\n`) });
    await lab.sees("#kernel-name", "dropped.c");
    await lab.reaches("ready");
    const buffer = Buffer.from(`${RIGHT}// opened\n`);
    await lab.find("input[type=file]").setInputFiles({
      name: "opened.c",
      mimeType: "text/plain",
      buffer,
    });
    await lab.sees("#kernel-name", "opened.c");
    await lab.press("Start over");
    await lab.press("Replace");
    await lab.sees(".cm-content", "Your code here.");
    await lab.hasSaved();
    await lab.page.reload();
    await lab.reaches("ready");

    await lab.restore("Typed");
    assert.equal(await lab.code(), "// typed\n");
    await lab.press("History");
    await lab.sees("#history option");
    const list = await lab.find("#history option").allTextContents();
    const kinds = list.map((label) => label.split(" · ")[1]).filter(Boolean);
    assert.deepEqual(kinds, ["Restored", "Started over", "Opened", "Opened", "Typed"]);
  });

  it("reaches the server when its tab is left straight after the last key", async () => {
    const lab = await openWith("// saved\n");
    const draftUrl = `${lab.sessionUrl}/draft`;
    await lab.page.keyboard.insertText("// last");
    await lab.page.goto("about:blank");
    await until(async () => (await (await fetch(draftUrl)).text()).includes("// last"));
  });

  it("keeps every report with the code that earned it", async () => {
    const lab = await openWith(RIGHT);
    await lab.press("Grade");
    await lab.sees("#score", "100 / 100");
    await lab.sees("#kernel-name", "buddy.c");
    await lab.press("Start over");
    await lab.press("Replace");
    await lab.press("Grade");
    await lab.sees("#score", /^0 \/ 100/);
    await lab.restore("100/100");
    assert.equal(await lab.code(), RIGHT);
    await lab.sees("#stale");

    await lab.press("History");
    await lab.find("#history option", "100/100").click();
    await lab.sees("#history", "the same as the code in the editor");
    await lab.press("Show the report");
    await lab.sees("#earlier-report");
    await lab.sees("#score", "100 / 100");
    await lab.seesNo("#stale");
  });

  it("shows an expired session's own draft on any computer, or says that there is none", async () => {
    const data = scratchFolder();
    const id = await expiredSession(data, { "buddy.c": "// expired\n" });
    await using server = await startServer({ data });
    // A look at the session itself would be a use of it.
    await until(async () => await metric(server, "sessions") === 0);
    const lab = await openWith("// this computer's own\n", server.url);
    lab.expectErrors(/status of 404/);

    await lab.page.goto(`${server.url}/#${"0".repeat(32)}`);
    await lab.sees("#obstacle", "No draft of it is kept");
    await lab.sees(".cm-content", "Your code here.");
    await lab.page.goto(`${server.url}/#${id}`);
    await lab.sees("#obstacle", "Its code is in the editor");
    await lab.press("Start a new session");
    await lab.reaches("ready");
    assert.deepEqual(await draftOf(lab), { "buddy.c": "// expired\n" });
  });

  it("takes over the draft that the first release left in the browser", async () => {
    const { id } = await (await fetch(`${labs.url()}/api/sessions`, { method: "POST" })).json();
    const stored = { session: id, draft: '{"name":"pmap.c","text":"// from before\\n"}' };
    const lab = await labs.open(`${labs.url()}/?exercise=malloc`, storing(labs.url(), stored));
    await lab.press("It is mine, go on");
    await lab.sees("#draft-name", "malloc.c");
    await lab.reaches("ready");
    await lab.page.goto(`${labs.url()}/?exercise=buddy`);
    await lab.hasSaved();
    assert.ok(lab.page.url().endsWith(id));
    assert.deepEqual(await draftOf(lab), { "pmap.c": "// from before\n" });
  });

  it("asks before it discards a written disk, and can keep it for a rebuilt kernel", async () => {
    const kernel = async (text: string) =>
      (await buildGuest({ c: `${WRITES_DISK} put_text("${text}"); get_char(); }` })).bytes;
    const lab = await labs.open();
    await lab.reaches("ready");
    const files = { "fs.img": new Uint8Array(1024), mos: await kernel("first build") };
    const firstWord = async () =>
      new Uint32Array(await (await fetch(`${lab.sessionUrl}/disks/0`)).arrayBuffer())[0];
    await lab.drop(files);
    await lab.prints("first build");
    await lab.press("Back to the exercise");
    await lab.press("Cancel");
    assert.equal(await firstWord(), 1);

    await lab.drop({ ...files, mos: await kernel("second build") });
    await lab.press("Keep these disks");
    await lab.prints("second build");
    assert.equal(await firstWord(), 2);
    await lab.press("Back to the exercise");
    await lab.press("Discard them");
    await lab.mapShows("0x03ffe000", "free8");
  });

  it("keeps the timeline when Esc and Tab leave the terminal", async () => {
    const lab = await labs.open();
    const sent: string[] = [];
    lab.page.on(
      "websocket",
      (socket) => socket.on("framesent", ({ payload }) => sent.push(String(payload))),
    );
    await lab.page.reload();
    await lab.reaches("ready");
    await lab.press("Allocate");
    await lab.isAt(1, 1);
    await lab.press("Step back");
    await lab.isAt(0, 1);
    await lab.find("#terminal").click();
    for (const key of ["Escape", "Tab"]) await lab.page.keyboard.press(key);
    await lab.seesNo(".xterm.focus");
    await lab.press("Step forward");
    await lab.isAt(1, 1);
    assert.equal(sent.join(""), "");

    await lab.find("#terminal").click();
    for (const key of ["Escape", "Escape", "Escape", "x"]) await lab.page.keyboard.press(key);
    await until(() => sent.includes("x"));
    assert.equal(sent.join(""), "\x1b\x1bx");
  });
});

describe("a computer that students share", needs("chromium"), () => {
  const labs = useLabs({ env: { MOSLAB_CLASS_TOKEN: "class" } });

  it("gives a new session its own draft, and the next person nothing of the last", async () => {
    const lab = await labs.open();
    await lab.find("dialog input").fill("class");
    await lab.press("Continue");
    await lab.reaches("ready");
    await lab.pasteCode("// first person\n");
    await lab.find("#report-tab").click();
    await lab.page.getByLabel("Student number").fill("24370001");
    const startAnother = async (answer: string) => {
      await lab.press("New session");
      await Promise.all([lab.page.waitForEvent("load"), lab.press(answer)]);
      await lab.reaches("ready");
    };
    const first = lab.sessionUrl;
    await startAnother("Take the code along");
    await lab.sees(".cm-content", "first person");
    await lab.pasteCode("// first person, later\n");
    await startAnother("Start afresh");

    await lab.sees(".cm-content", "Your code here.");
    assert.equal(await lab.find(".student input").inputValue(), "");
    const stored = await lab.page.evaluate<string>("JSON.stringify(localStorage)");
    assert.doesNotMatch(stored, new RegExp(`first person|24370001|${first.split("/").at(-1)}`));
    const { files } = await (await fetch(`${first}/draft`)).json();
    assert.deepEqual(files, { "buddy.c": "// first person\n" });
  });

  it("asks a new tab whose the work is, and shows none of it before the answer", async () => {
    const first = await labs.open();
    await first.find("dialog input").fill("class");
    await first.press("Continue");
    await first.reaches("ready");
    await first.pasteCode("// first person\n");
    await first.hasSaved();
    await first.find("#report-tab").click();
    await first.page.getByLabel("Student number").fill("24370001");
    await first.page.keyboard.press("Tab");

    const again = await labs.openTab(first);
    await again.press("It is mine, go on");
    await again.sees(".cm-content", "first person");
    await again.page.goto(labs.url());
    await again.sees(".cm-content", "first person");

    const next = await labs.openTab(first);
    await next.sees("#returning");
    await next.page.keyboard.press("Escape");
    await next.sees("#returning");
    assert.equal(await next.find(".cm-content", "first person").count(), 0);
    await next.press("Not mine, start afresh");
    await next.reaches("ready");
    await next.sees(".cm-content", "Your code here.");
    assert.equal(await next.find(".student input").inputValue(), "");
    assert.notEqual(next.sessionUrl, first.sessionUrl);
    assert.deepEqual(await draftOf(first), { "buddy.c": "// first person\n" });
  });
});

import { tamper } from "../sessions/support.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { scratchFolder } from "../support/guest.ts";
import { startServer } from "../support/server.ts";
import { needs } from "../support/tools.ts";
import { type Lab, shell, useLabs } from "./lab.ts";
import { startRelay } from "./relay.ts";

const FAILED_CONNECTION = /WebSocket connection to|status of 502|net::ERR_/;

async function allocationLines(lab: Lab) {
  return (await lab.screen()).flatMap((row) => /^alloc (\d+):/.exec(row)?.[1] ?? []);
}

describe("the page's connection", needs("chromium", "curl"), () => {
  const labs = useLabs();

  it("works under a path prefix, and loses and repeats nothing over a network drop", async () => {
    let target = "";
    await using relay = await startRelay("/os/lab/", () => target);
    const server = await startServer({ args: ["--public-url", relay.url] });
    target = server.url;
    try {
      const lab = await labs.open(relay.url);
      await lab.reaches("ready");
      await lab.command("alloc 11");
      await lab.prints("alloc 11:");
      assert.deepEqual(lab.unexpectedErrors(), []);

      lab.expectErrors(FAILED_CONNECTION);
      relay.cut();
      await lab.reaches("reconnecting");
      await shell(`curl -sf -d size=22 ${lab.sessionUrl.replace(relay.url, `${target}/`)}/alloc`);
      await lab.command("alloc 33");
      relay.mend();
      await lab.prints("alloc 33:");
      await lab.isAt(3, 3);
      assert.deepEqual(await allocationLines(lab), ["11", "22", "33"]);

      await lab.page.goto(`${relay.url}api.html`);
      await lab.sees(".example", `${relay.url}api/sessions`);
    } finally {
      await server.stop();
    }
  });

  it("carries on after the server is killed, and says when its session came back damaged", async () => {
    const data = scratchFolder();
    let server = await startServer({ data });
    // The page keeps its address, while each server takes whichever port is free.
    await using relay = await startRelay("/", () => server.url);
    try {
      const lab = await labs.open(relay.url);
      lab.expectErrors(FAILED_CONNECTION);
      await lab.reaches("ready");
      await lab.command("alloc 11");
      await lab.isAt(1, 1);
      await server.kill();
      await lab.reaches("reconnecting");
      server = await startServer({ data });
      await lab.reaches("ready");
      await lab.command("alloc 22");
      await lab.prints("alloc 22: 0x03fff000");
      assert.deepEqual(await allocationLines(lab), ["11", "22"]);

      lab.expectErrors(/status of 409/);
      await server.stop();
      tamper(data, "UPDATE sessions SET record = '{'");
      server = await startServer({ data });
      await lab.sees("#obstacle", "cannot be restored");
      await lab.press("Start a new session");
      await lab.reaches("ready");
    } finally {
      await server.kill();
    }
  });

  it("keeps two tabs of one browser in step", async () => {
    const first = await labs.open();
    await first.reaches("ready");
    const second = await labs.openTab(first);
    await second.reaches("ready");
    await second.command("alloc 11");
    await first.prints("alloc 11:");
    await first.command("alloc 22");
    await second.pasteCode("// from the second tab\n");
    await first.sees(".cm-content", "from the second tab");
    for (const lab of [first, second]) {
      await lab.isAt(2, 2);
      await lab.prints(/alloc 22:[^]*mos>/);
      assert.deepEqual(await allocationLines(lab), ["11", "22"]);
    }
  });

  it("says when the session has expired, and takes the draft to a new one", async () => {
    const lab = await labs.open();
    await lab.reaches("ready");
    await lab.pasteCode("// mine\n");
    const old = lab.page.url();
    lab.expectErrors(/status of 404.*\/draft$/);
    await shell(`curl -sf -X DELETE ${lab.sessionUrl}`);
    await lab.sees("#obstacle", "expired");
    await lab.page.reload();
    await lab.press("Start a new session");
    await lab.reaches("ready");
    assert.notEqual(lab.page.url(), old);
    assert.equal(await lab.code(), "// mine\n");
  });

  it("takes a draft made on another computer to the new session too", async () => {
    const { id } = await (await fetch(`${labs.url()}/api/sessions`, { method: "POST" })).json();
    const lab = await labs.open(`${labs.url()}/#${id}`);
    await lab.reaches("ready");
    await lab.pasteCode("// away from home\n");
    await shell(`curl -sf -X DELETE ${lab.sessionUrl}`);
    await lab.press("Start a new session");
    await lab.reaches("ready");
    await lab.sees(".cm-content", "away from home");
  });

  it("returns to its own session from the bare address, or makes a new one if that is gone", async () => {
    const lab = await labs.open();
    await lab.reaches("ready");
    const first = lab.page.url();
    await lab.page.goto(labs.url());
    await lab.reaches("ready");
    assert.equal(lab.page.url(), first);
    lab.expectErrors(/status of 404.*\/draft$/);
    await shell(`curl -sf -X DELETE ${lab.sessionUrl}`);
    await lab.page.goto(labs.url());
    await lab.reaches("ready");
    assert.notEqual(lab.page.url(), first);
  });
});

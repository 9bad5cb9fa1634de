import { sessionUrl } from "../../src/cli/gdb.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { until } from "../support/client.ts";
import { MOSLAB, runProcess } from "../support/console_process.ts";
import { sharedServer } from "../support/shared_server.ts";
import { needs } from "../support/tools.ts";
import { assertInOrder, debuggee, gdbCommand } from "./support.ts";

describe("a session's URL", () => {
  it("may be that of its API, its socket or its page, under any prefix", () => {
    for (const given of ["/api/sessions/a-B_1", "/api/sessions/a-B_1/gdb", "/#a-B_1", "#a-B_1"]) {
      for (const scheme of ["https", "wss"]) {
        const url = sessionUrl(`${scheme}://lab.example/os${given}`);
        assert.equal(url, "https://lab.example/os/api/sessions/a-B_1");
      }
    }
    assert.equal(sessionUrl("localhost:8000/#id"), "http://localhost:8000/api/sessions/id");
  });

  it("must name a session", () => {
    for (const text of ["", "http://lab.example/", "ftp://lab.example/#id"]) {
      assert.throws(() => sessionUrl(text), /not a session's URL/);
    }
  });
});

describe("gdb-multiarch through moslab gdb", needs("gcc", "gdb"), () => {
  const server = sharedServer();

  it("debugs a session forwards and backwards, and leaves it running", async () => {
    const { path, bytes } = await debuggee();
    const body = new FormData();
    body.set("kernel", new Blob([bytes]), "debuggee");
    const { id } = await (await fetch(`${server.url}/api/sessions`, { method: "POST", body }))
      .json();
    const session = `${server.url}/api/sessions/${id}`;
    const consoleOnceItHas = (text: string) =>
      until(async () => {
        const history = await (await fetch(`${session}/console`)).text();
        return history.includes(text) ? history : "";
      }, text);
    await consoleOnceItHas("key?");

    const { output } = await runProcess(gdbCommand(
      path,
      `target remote | ${MOSLAB.map((word) => `'${word}'`).join(" ")} gdb ${session}`,
      `shell '${Deno.execPath()}' eval "await fetch('${session}/console', {method: 'POST', body: 'k'})"`,
      ...["watch last_key", "continue", "next", "reverse-continue", "detach"],
    ));
    assertInOrder(output, [
      "Old value = 0\nNew value = 107",
      "Old value = 107\nNew value = 0",
      "detached",
    ]);
    assert.match(await consoleOnceItHas("key 0000006b\n"), /key\?\nkey 0000006b\n$/);
  });

  it("passes on the server's reason for a refusal", async () => {
    const { code, errors } = await runProcess([
      ...MOSLAB,
      "gdb",
      `${server.url}/#${"a".repeat(32)}`,
    ]);
    assert.match(errors, /^moslab: .*session.*\n$/i);
    assert.notEqual(code, 0);
  });
});

import { assert, describe, it } from "../support/bdd.ts";
import { Lab, until } from "../support/client.ts";
import { startServer } from "../support/server.ts";

describe("a server that runs out of file descriptors", () => {
  it("keeps its sockets, and takes connections again once some have closed", async () => {
    await using server = await startServer();
    const lab = await Lab.create(server);
    await using terminal = await lab.socket();
    const args = ["--pid", `${server.pid}`, "--nofile=150"];
    assert.ok((await new Deno.Command("prlimit", { args }).output()).success);

    const address = { hostname: "127.0.0.1", port: Number(new URL(server.url).port) };
    const crowd = await Promise.allSettled(
      Array.from({ length: 150 }, () => Deno.connect(address)),
    );
    await until(() => server.log().includes("ulimit -n"));
    terminal.raw.send("alloc 8192\r");
    await terminal.untilText("0x03ffe000");
    for (const it of crowd) if (it.status === "fulfilled") it.value.close();

    await using another = await until(() => lab.socket().catch(() => null));
    await another.untilText("0x03ffe000");
    assert.equal(await server.stop(), 0);
  });
});

import { cpSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { ENV, Member } from "../course/support.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { until } from "../support/client.ts";
import { scratchFolder } from "../support/guest.ts";
import { startServer } from "../support/server.ts";
import { needs } from "../support/tools.ts";

describe("the trial at a server's start", needs("git", "gcc"), () => {
  it("names an assigned exercise whose own solution no longer builds", async () => {
    const folder = scratchFolder();
    cpSync(fileURLToPath(new URL("../../examples/slots", import.meta.url)), folder, {
      recursive: true,
    });
    const setup = { env: ENV, data: scratchFolder(), args: ["--exercises", folder] };
    await using first = await startServer(setup);
    await Member.admin(first).assign("quiz", { exercise: "slots" });
    await first.stop();

    Deno.writeTextFileSync(`${folder}/pool.c`, "\nint int;\n");
    await using second = await startServer(setup);
    await until(() => second.log().includes("trial build of"));
    assert.match(second.log(), /The trial build of slots failed.*pool\.c:2: /);
  });
});

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ownTree, sourcesOf } from "../../src/toolchain/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { until } from "../support/client.ts";
import { scratchFolder } from "../support/guest.ts";
import { startServer } from "../support/server.ts";
import { needs } from "../support/tools.ts";
import { ENV, Member } from "./support.ts";

function cacheHolds(folder: string, word: string) {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((path) => /\/[\da-f]{64}$/.test(path))
    .some((path) => readFileSync(join(folder, path)).includes(word));
}

describe("an assignment that is based on the students' work", needs("git", "gcc"), () => {
  it("has each branch built before anybody pushes to it, and grades nothing for that", async () => {
    const cache = scratchFolder();
    const { denoDir } = JSON.parse(
      new TextDecoder().decode(
        new Deno.Command(Deno.execPath(), { args: ["info", "--json"] }).outputSync().stdout,
      ),
    );
    await using server = await startServer({
      env: { ...ENV, XDG_CACHE_HOME: cache, DENO_DIR: denoDir },
    });
    const admin = Member.admin(server);
    const [student] = await admin.enrol("ada");
    const clone = await student.clone();
    const files = sourcesOf(await ownTree());
    await clone.commit({ ...files, "lib/print.c": `${files["lib/print.c"]}int only_adas;\n` });
    await clone.push("work");
    assert.equal(cacheHolds(cache, "only_adas"), false);

    await admin.assign("exam", { exercise: "lab1", basedOn: "work" });
    await until(() => cacheHolds(cache, "only_adas"));
    assert.equal((await admin.gradeOf(student, "exam"))?.score ?? null, null);
    assert.equal(await server.stop(), 0);
  });
});

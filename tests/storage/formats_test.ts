import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { fileURLToPath } from "node:url";
import { FORMAT_VERSION } from "../../src/storage/formats.ts";
import { backUp, databaseIn, openDatabase } from "../../src/storage/mod.ts";
import { ENV } from "../course/support.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { type Json, Lab } from "../support/client.ts";
import { scratchFolder } from "../support/guest.ts";
import { startServer } from "../support/server.ts";
import { needs } from "../support/tools.ts";
import { NEVER_EXPIRE, storedAnswers } from "./stored_answers.ts";

/** record_fixture.ts made these. */
function unpack(format: number) {
  const folder = scratchFolder();
  const fixture = fileURLToPath(new URL(`fixtures/format_${format}.tar.gz`, import.meta.url));
  const args = ["xzf", fixture, "--no-same-owner"];
  assert.ok(new Deno.Command("tar", { args, cwd: folder }).outputSync().success);
  const answers = JSON.parse(Deno.readTextFileSync(join(folder, "answers.json")));
  return { data: join(folder, "data"), answers };
}

/** `now` without the fields that `then` did not have. */
function narrowed(now: Json, then: Json): Json {
  if (!now || !then || typeof now !== "object") return now;
  if (Array.isArray(now)) return now.map((item, index) => narrowed(item, then[index]));
  return Object.fromEntries(Object.keys(then).map((key) => [key, narrowed(now[key], then[key])]));
}

function describeTables(path: string) {
  using database = new DatabaseSync(path);
  return [
    database.prepare("PRAGMA user_version").get()!.user_version,
    database.prepare(`
      SELECT type, sqlite_schema.name, group_concat(columns.name) FROM sqlite_schema
      LEFT JOIN (SELECT s.name AS owner, c.name FROM sqlite_schema s, pragma_table_info(s.name) c) columns
      ON owner = sqlite_schema.name GROUP BY sqlite_schema.name`).all(),
  ];
}

describe("stored data", needs("git"), () => {
  for (const format of [1, 2, 3]) {
    it(`of format ${format} opens whole, and its timelines can be walked`, async () => {
      const { data, answers } = unpack(format);
      await using server = await startServer({ data, env: ENV, args: NEVER_EXPIRE });
      assert.deepEqual(narrowed(await storedAnswers(server), answers), answers);
      for (const { id } of answers.sessions) await new Lab(server, id).alloc(1);
    });

    it(`of format ${format} comes to have the tables of a new folder`, () => {
      const paths = [unpack(format).data, scratchFolder()].map(databaseIn);
      for (const path of paths) openDatabase(path).close();
      assert.deepEqual(describeTables(paths[0]), describeTables(paths[1]));
      assert.equal(describeTables(paths[0])[0], FORMAT_VERSION);
    });
  }

  it("stays as it was when its migration fails, and when it is backed up", async () => {
    const [{ data }, copy] = [unpack(1), scratchFolder()];
    {
      using database = new DatabaseSync(databaseIn(data));
      database.exec("CREATE TABLE practice (in_the_way)");
    }
    const before = describeTables(databaseIn(data));
    assert.throws(() => openDatabase(databaseIn(data)), /already exists/);
    await backUp(data, copy);
    for (const folder of [data, copy]) assert.deepEqual(describeTables(databaseIn(folder)), before);
  });
});

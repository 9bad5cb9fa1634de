import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { assert, describe, it } from "../support/bdd.ts";
import { Lab, until } from "../support/client.ts";
import { scratchFolder } from "../support/guest.ts";
import { startServer } from "../support/server.ts";

const MAIN = fileURLToPath(new URL("../../main.ts", import.meta.url));

async function backup(...args: string[]) {
  const command = new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", MAIN, "backup", ...args],
  });
  const { code, stderr } = await command.output();
  return { code, error: new TextDecoder().decode(stderr) };
}

describe("moslab backup", () => {
  it("makes a private copy under load, with all that was acknowledged before it", async () => {
    await using server = await startServer();
    const labs = await Promise.all([1, 2, 3, 4].map(() => Lab.create(server)));
    const answers = labs.map((): string[] => []);
    let loading = true;
    const load = Promise.all(labs.map(async (lab, index) => {
      while (loading && answers[index].length < 4000) answers[index].push(await lab.alloc(5000));
    }));
    await until(() => answers.every(({ length }) => length > 20));
    const before = answers.map(({ length }) => length);
    const copy = join(scratchFolder(), "new", "copy");
    const result = await backup(copy, "--data", server.data);
    loading = false;
    await load;
    assert.deepEqual(result, { code: 0, error: "" });
    assert.equal(Deno.statSync(copy).mode! & 0o777, 0o700);
    assert.deepEqual([...Deno.readDirSync(copy)].map(({ name }) => name), ["moslab.sqlite"]);
    assert.equal(Deno.statSync(join(copy, "moslab.sqlite")).mode! & 0o777, 0o600);

    await using restored = await startServer({ data: copy });
    for (const [index, { id }] of labs.entries()) {
      const lab = new Lab(restored, id);
      const blocks = await lab.allocated();
      assert.ok(blocks.length >= before[index]);
      assert.deepEqual(blocks, answers[index].slice(0, blocks.length).sort());
      await lab.alloc(5000);
    }
  });

  it("overwrites nothing, and says what is wrong with its arguments", async () => {
    const data = scratchFolder();
    const used = scratchFolder();
    const refuses = async (args: string[], says: RegExp) => {
      const { code, error } = await backup(...args);
      assert.equal(code, 2);
      assert.match(error, says);
    };
    await refuses([used, "--data", data], /holds no moslab data/);
    await (await startServer({ data })).stop();
    Deno.writeTextFileSync(join(used, "notes"), "mine");
    await refuses([used, "--data", data], /not empty/);
    assert.equal(Deno.readTextFileSync(join(used, "notes")), "mine");
    await refuses([join(data, "copy"), "--data", data], /inside the data folder/);
    await refuses(["--data", data], /needs one TARGET/);
  });

  it("is not served from when it was cut short", async () => {
    const data = scratchFolder();
    Deno.writeTextFileSync(join(data, "unfinished-backup.sqlite"), "");
    await assert.rejects(startServer({ data }), /unfinished backup/);
  });
});

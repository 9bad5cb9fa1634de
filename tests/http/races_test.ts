import { dirname, join } from "node:path";
import { zipSync } from "fflate";
import { sourcesOf } from "../../src/toolchain/mod.ts";
import { treeWith } from "../exercises/trees.ts";
import { LOST_UPDATE, testFolder } from "../mos/kernels.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { assertError, bodyOf, form, type Json, Lab, request, until } from "../support/client.ts";
import { MOSLAB, runProcess } from "../support/console_process.ts";
import { scratchFolder } from "../support/guest.ts";
import { sharedServer } from "../support/shared_server.ts";
import { needs } from "../support/tools.ts";

const treeOf = (main: string, more?: Record<string, string>, envs = "mine") =>
  sourcesOf(treeWith(...testFolder(main, envs, more)));
const COUNTS = treeOf(`${LOST_UPDATE}\ndebugf("count %d\\n", *count);`, { expected: "count 2\n" });

describe("a race or a hang", needs("gcc"), () => {
  const server = sharedServer();

  async function sessionOf(files: Record<string, string>) {
    const bytes = Object.entries(files).map((
      [path, text],
    ) => [path, new TextEncoder().encode(text)]);
    const body = form({ source: zipSync(Object.fromEntries(bytes)) }, "tree.zip");
    const url = `${server.url}/api/sessions?exercise=lab6&test=mine`;
    return new Lab(server, bodyOf(await request("POST", url, body)).id);
  }

  it("is found in a session, whose debugger then steps through it both ways", async () => {
    const session = await sessionOf(COUNTS);
    let search: Json;
    await until(async () => (search = await session.post("/races", {})).done, "the search");
    const { schedule, steps, result } = search.race;
    assert.match(result.en, /must show "count 2", but it showed "count 1"/);
    assert.deepEqual(await session.post("/races", {}), search);
    assert.match(await session.get("/console"), /count 2/);

    for (const step of [...steps.toReversed(), steps.at(-1)]) {
      const stop = await session.post("/races/replay", { ...schedule, to: step.instructions });
      assert.equal(stop.instructions, step.instructions);
      const place = ({ file, line }: Json) => `${file}:${line}`;
      assert.ok(stop.frames.map(place).includes(place(step.frames[0])), JSON.stringify(step));
      const { envs } = await session.get("/os");
      assert.equal(envs.find(({ current }: Json) => current).id, step.env);
    }
    await session.send("DELETE", "/debug");
    await session.untilPrinted("count 1");
    assertError(await session.send("POST", "/races/replay", { ticks: [-1] }), 400, "bad_parameter");
  });

  it("is told by moslab test, with the command that runs it again", async () => {
    const tree = scratchFolder();
    for (const [path, text] of Object.entries(COUNTS)) {
      Deno.mkdirSync(dirname(join(tree, path)), { recursive: true });
      Deno.writeTextFileSync(join(tree, path), text);
    }
    const moslab = (...args: string[]) =>
      runProcess([...MOSLAB, "test", ...args], "", { cwd: tree });
    const found = await moslab("mine", "--races");
    assert.equal(found.code, 1);
    assert.match(found.errors, /^moslab: race: A clock tick stops .*tests\/mine\/mine.c:7\)/m);
    const again = await moslab(
      .../again: moslab test (mine --ticks \S+)/.exec(found.errors)![1].split(" "),
    );
    assert.deepEqual([again.code, /count \d/.exec(again.output)?.[0]], [1, "count 1"]);
    const none = await moslab("lab4_fork", "--races");
    assert.deepEqual([none.code, /No race was found/.test(none.errors)], [0, true], none.errors);
    assert.match((await moslab("mine", "--ticks", "1,x")).errors, /--ticks takes up to 32 whole/);
  });

  it("is a session's diagnosis, beside the file that is open and the disk", async () => {
    const main = 'int p[2]; char c; open("motd", O_RDONLY); pipe(p); read(p[0], &c, 1);';
    const session = await sessionOf(treeOf(main, {}, "mine /fs_serv"));
    await until(async () => (await session.get()).hang, "the hang");
    const { diagnosis, hang } = await session.get();
    assert.deepEqual([diagnosis.cause, diagnosis.symbol], ["hang", "pipe_read"]);
    assert.deepEqual(diagnosis.messages, hang.message);
    const [file] = (await session.get("/os")).envs[0].descriptors;
    assert.deepEqual(file, { number: 0, kind: "file", mode: "read", offset: 0, name: "motd" });
    assert.ok((await session.get("/os/disk")).files.some(({ path }: Json) => path === "/motd"));
  });
});

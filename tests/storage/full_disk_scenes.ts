// The scenes of full_disk_test.ts. The arguments are a scene's name and a small disk's folder.
import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { backUp, openDataFolder, SessionStore, transaction } from "../../src/storage/mod.ts";
import { ENV, Member } from "../course/support.ts";
import { assert } from "../support/bdd.ts";
import { assertError, form, type Json, Lab, request, until } from "../support/client.ts";
import { scratchFolder } from "../support/guest.ts";
import { startServer, type TestServer } from "../support/server.ts";

const [scene, disk] = Deno.args;
const data = join(disk, "data");
const junk = (kibibytes: number) => ({ disk0: new Uint8Array(randomBytes(kibibytes << 10)) });

/** Makes sessions until the smallest is refused. */
async function fillWithSessions(server: TestServer) {
  const ids: string[] = [];
  for (const kibibytes of [3072, 512, 64]) {
    for (;;) {
      assert.ok(ids.length < 1000, "The disk never got full.");
      const answer = await request("POST", `${server.url}/api/sessions`, form(junk(kibibytes)));
      if (answer.status === 201) ids.push(answer.body.id);
      else {
        assertError(answer, 503, "storage_full", /changed nothing/);
        break;
      }
    }
  }
  return ids;
}

function takeEveryByte() {
  using file = Deno.openSync(join(disk, "other"), { create: true, append: true });
  assert.throws(() => {
    for (let blocks = 0; blocks < 100_000; blocks++) file.writeSync(new Uint8Array(4096));
  }, /No space left/);
}

async function deleteAll(server: TestServer, ids: string[]) {
  for (const id of ids) assert.equal((await new Lab(server, id).send("DELETE", "")).status, 204);
}

const SCENES: Record<string, () => Promise<void>> = {
  async filledBySessions() {
    await using server = await startServer({ data });
    const lab = await Lab.create(server);
    const blocks = [await lab.alloc(5000)];
    for (let round = 0; round < 2; round++) {
      const ids = await fillWithSessions(server);
      assert.ok(ids.length > 1);
      assert.deepEqual(await lab.allocated(), blocks.sort());
      await deleteAll(server, ids);
      blocks.push(await lab.alloc(5000));
    }
    assert.deepEqual(await lab.allocated(), blocks.sort());
  },

  async filledByOthers() {
    await using first = await startServer({ data });
    const { id } = await Lab.create(first);
    const block = await new Lab(first, id).alloc(5000);
    const hogs = [await Lab.create(first, junk(700)), await Lab.create(first, junk(700))];
    await until(() => Deno.statSync(join(data, "moslab.sqlite")).size > 1400 << 10);
    takeEveryByte();
    const small = await fillWithSessions(first);
    await first.stop();
    takeEveryByte();

    await using server = await startServer({ data });
    await deleteAll(server, [...hogs.map((it) => it.id), ...small]);
    await Lab.create(server, junk(256));
    assert.deepEqual(await new Lab(server, id).allocated(), [block]);
  },

  async longHistory() {
    const folder = await openDataFolder(data);
    const store = new SessionStore(folder.database);
    const step = { instructions: 0, consoleEnd: 0, output: null, firstCall: 0, callEnd: 0 };
    let seq = 0;
    const append = (session: number) => {
      transaction(folder.database, () => {
        for (let count = 0; count < 64; count++) {
          store.steps.append(session, {
            ...step,
            seq: ++seq,
            inputs: "x".repeat(500),
            calls: null,
          });
        }
      });
      store.steps.fileIfDue();
    };
    assert.throws(() => {
      while (seq < 10_000_000) append(1);
    }, /disk is full/);
    assert.ok(seq > 5000, `only ${seq} steps fitted`);
    takeEveryByte();
    assert.throws(() => transaction(folder.database, () => store.delete(1)), /disk is full/);
    store.shed(1);
    transaction(folder.database, () => store.delete(1));
    assert.equal(store.steps.newest(1), undefined);
    for (let count = 0; count < 50; count++) append(2);
    await folder.close();
  },

  async pushedTo() {
    await using server = await startServer({ data, env: ENV });
    const admin = Member.admin(server);
    const [student] = await admin.enrol("ann");
    await admin.assign("lab");
    const clone = await student.clone();
    const commit = await clone.commit({ README: "text" });
    takeEveryByte();
    const { success, text } = await clone.tryGit("push", "origin", "HEAD:refs/heads/lab");
    assert.deepEqual([success, /remote: The server's storage is full/.test(text)], [false, true]);
    const handIn = await student.send("POST", "assignments/lab/submissions", { files: {} });
    assertError(handIn, 503, "storage_full");
    Deno.removeSync(join(disk, "other"));
    await clone.push("lab");
    assert.deepEqual((await student.get("submissions")).submissions.map((it: Json) => it.commit), [
      commit,
    ]);
  },

  async backedUp() {
    await using server = await startServer({ data });
    const ids = [(await Lab.create(server, junk(700))).id];
    takeEveryByte();
    ids.push(...await fillWithSessions(server));
    await server.kill();
    takeEveryByte();
    const copy = scratchFolder();
    await backUp(data, copy);
    await using restored = await startServer({ data: copy });
    for (const id of ids) assert.equal(await new Lab(restored, id).alloc(5000), "0x03ffe000");
    await assert.rejects(backUp(copy, join(disk, "copy")), { message: /No copy is left/ });
    assert.deepEqual([...Deno.readDirSync(disk)].map(({ name }) => name).sort(), ["data", "other"]);
  },
};

await SCENES[scene]();
console.log("played");

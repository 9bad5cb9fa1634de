import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { builtinKernel } from "../../src/toolchain/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { scratchFolder } from "../support/guest.ts";
import { alloc, allocated, consoleText, openSessions, spoilJournals, tamper } from "./support.ts";

describe("storage", () => {
  it("opens format 1", async () => {
    const data = scratchFolder();
    const fixture = await Deno.readFile(new URL("fixtures/format_1.sqlite.gz", import.meta.url));
    await Deno.writeFile(join(data, "moslab.sqlite"), gunzipSync(fixture));
    await using sessions = await openSessions({ data });
    const [session] = sessions.all;
    assert.deepEqual(await allocated(session), ["0x03ffc000", "0x03ffe000"]);
    assert.match(await consoleText(session), /buddy_init succeed![^]*alloc 1\r\n/);
    assert.equal(await session.run("source", []), "/* source */\n");
    assert.deepEqual(await session.run("disk", [0]), new Uint8Array(512).fill(7));
    const { calls } = await session.run("timeline", [0, 10]);
    assert.deepEqual(calls.map(({ origin }) => origin), ["host", "guest"]);
    assert.equal(
      JSON.parse((await sessions.run("latestReport", session.entry.viewId))!).score,
      100,
    );
    for (const position of [0, 1, 2]) {
      await session.run("seek", [position]);
      assert.equal((await allocated(session)).length, position);
    }
    const retried = await session.run("alloc", [5000], { key: "key", digest: "digest" });
    assert.equal(retried.address, "0x03ffe000");
    assert.equal(await alloc(session, 1), "0x03ffd000");
  });

  it("refuses another format, and a file that is no database", async () => {
    const data = scratchFolder();
    tamper(data, "PRAGMA user_version = 99");
    await assert.rejects(openSessions({ data }), { code: "data_format", message: /version 99/ });
    await Deno.writeTextFile(join(data, "moslab.sqlite"), "not a database".repeat(100));
    await assert.rejects(openSessions({ data }), { code: "data_unusable" });
  });

  it("refuses a folder in use, but waits for one that is being left", async () => {
    const first = await openSessions();
    const session = await first.add();
    await assert.rejects(openSessions({ data: first.data }), { code: "data_in_use" });
    first.announceClosing();
    const opening = openSessions({ data: first.data });
    const address = await alloc(session);
    await first.close();
    await using second = await opening;
    assert.deepEqual(await allocated(second.again(session)), [address]);
  });

  it("needs neither replay nor the same built-in kernel after an upgrade", async () => {
    const old = await openSessions();
    const [used, untouched] = [await old.add(), await old.add()];
    const blocks = [await alloc(used), await alloc(used)].sort();
    await old.close();
    spoilJournals(old.data);
    const newKernel = Uint8Array.of(...await builtinKernel(), 0);
    await using upgraded = await openSessions({ data: old.data, builtinKernel: newKernel });
    const session = upgraded.again(used);
    await assert.rejects(session.run("seek", [1]), { code: "position_lost" });
    assert.deepEqual(await allocated(session), blocks);
    assert.equal(await alloc(upgraded.again(untouched)), "0x03ffe000");
    assert.equal((await session.run("image", [])).elf.length, newKernel.length - 1);
  });

  it("confines damage to its session, which can still be deleted", async () => {
    const before = await openSessions();
    const damages = [
      "UPDATE sessions SET record = '{' WHERE number = 1",
      `UPDATE sessions SET record = '{"keyframes":[7]}' WHERE number = 2`,
      "UPDATE blobs SET bytes = substr(bytes, 1, 500) WHERE session = 3",
      "DELETE FROM blobs WHERE session = 4",
    ];
    for (let i = 0; i <= damages.length; i++) await alloc(await before.add());
    await before.close();
    tamper(before.data, damages.join(";"));
    await using sessions = await openSessions({ data: before.data });
    for (const session of sessions.all.slice(0, -1)) {
      await assert.rejects(alloc(session), { code: "session_damaged" });
      await sessions.delete(session);
    }
    assert.deepEqual(await allocated(sessions.all[0]), ["0x03ffe000"]);
  });

  it("refuses what a full disk cannot hold, loses nothing, and recovers", async () => {
    await using sessions = await openSessions({ maxDataBytes: 1 << 20 });
    const junk = (bytes: number) => [new Uint8Array(randomBytes(bytes))];
    const [hog, session] = [await sessions.add(undefined, junk(300 << 10)), await sessions.add()];
    const [tooLarge, small] = [sessions.add(undefined, junk(1 << 20)), alloc(session)];
    await assert.rejects(tooLarge, { code: "storage_full" });
    const blocks = [await small];
    await assert.rejects(async () => {
      while (blocks.length < 5000) {
        const retry = { key: randomBytes(1000).toString("hex"), digest: "" };
        blocks.push((await session.run("alloc", [1], retry)).address);
      }
    }, { code: "storage_full", message: /changed nothing/ });
    assert.deepEqual(await allocated(session), blocks.sort());
    await sessions.delete(hog);
    blocks.push(await alloc(session, 1));
    assert.deepEqual(await allocated(session), blocks.sort());
  });
});

import { unzipSync } from "fflate";
import { builtinKernel } from "../../src/toolchain/mod.ts";
import { ENV, Member, RIGHT } from "../course/support.ts";
import { assert, before, describe, it } from "../support/bdd.ts";
import { assertError, bodyOf, form, type Json, Lab } from "../support/client.ts";
import { AS_ADMIN } from "../support/server.ts";
import { ownServer } from "../support/shared_server.ts";
import { needs } from "../support/tools.ts";
import { CHECKOUT, zip } from "../toolchain/samples.ts";

describe("the export of grades", needs("gcc"), () => {
  const server = ownServer({ env: ENV });
  const admin = Member.admin(server);
  const grade = async (query: string, body?: FormData) =>
    bodyOf(await admin.send("POST", `grade?${query}`, body));
  const download = async (path: string) => {
    return await (await fetch(`${server.url}/api/${path}`, { headers: AS_ADMIN })).bytes();
  };
  let elf: Uint8Array;

  before(async () => {
    const ours = await Lab.create(server);
    const theirs = await Lab.create(server, { source: RIGHT });
    elf = await download(`sessions/${theirs.id}/kernel`);
    await grade(`student=idle&session=${ours.id}`);
    await grade("student=copier", form({ kernel: await builtinKernel() }));
    await grade(`student=session&session=${theirs.id}`);
    await grade("student=file", form({ source: RIGHT }));
    await grade("student=checkout", form({ source: zip(CHECKOUT) }, "mos.zip"));
    await grade("student=kernel", form({ kernel: elf }));
    await theirs.send("DELETE", "");
  });

  it("says what was graded, and gives our own kernel no score", async () => {
    const expected = [
      ["idle", "built-in", ""],
      ["copier", "built-in", ""],
      ...["session", "file", "checkout"].map((student) => [student, "source", "100"]),
      ["kernel", "kernel", "100"],
    ];
    const [header, ...lines] = (await admin.get("admin/grades?format=csv")).trim().split("\n")
      .map((line: string) => line.split(","));
    const column = (line: string[], name: string) => line[header.indexOf(name)];
    assert.deepEqual(
      lines.map((line: Json) => ["student", "graded", "score"].map((it) => column(line, it))),
      expected,
    );
    assert.deepEqual([column(lines[0], "point1"), column(lines[0], "exercise")], ["", "buddy"]);
    const rows = (await admin.get("admin/grades")).trim().split("\n").map((it: Json) =>
      JSON.parse(it)
    );
    assert.deepEqual(
      rows.map((
        { student, report }: Json,
      ) => [student, report.graded.form, String(report.score ?? "")]),
      expected,
    );
    assert.equal(await admin.get("admin/grades?exercise=other"), "");
  });

  it("gives back what was graded, in a form that grades the same", async () => {
    assertError(await admin.send("GET", "admin/grades/1/source"), 404, "no_source");
    assertError(await admin.send("GET", "admin/grades/99/source"), 404, "no_report");
    for (const id of [3, 4]) assert.equal(await admin.get(`admin/grades/${id}/source`), RIGHT);
    const archive = await download("admin/grades/5/source");
    assert.equal(
      new TextDecoder().decode(unzipSync(archive)["kern/pmap.c"]),
      CHECKOUT["kern/pmap.c"],
    );
    assert.equal((await grade("", form({ source: archive }, "again.zip"))).score, 100);
    assert.deepEqual(await download("admin/grades/6/source"), elf);
  });

  it("deletes one report's source, and keeps an equal one of another's", async () => {
    assert.equal((await admin.send("DELETE", "admin/grades/3/source")).status, 204);
    assertError(await admin.send("GET", "admin/grades/3/source"), 404, "no_source");
    assert.equal(await admin.get("admin/grades/4/source"), RIGHT);
  });
});

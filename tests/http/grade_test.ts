import { builtinKernel } from "../../src/toolchain/mod.ts";
import { sourceOf } from "../solutions/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { assertError, bodyOf, form, Lab, request } from "../support/client.ts";
import { scratchFolder } from "../support/guest.ts";
import { startServer } from "../support/server.ts";
import { ownServer } from "../support/shared_server.ts";
import { needs } from "../support/tools.ts";

const kernel = await builtinKernel();
const ADMIN = { authorization: "Bearer admin" };

describe("POST /api/grade", () => {
  const server = ownServer({
    args: ["--workers", "1", "--grade-queue", "1"],
    env: { MOSLAB_ADMIN_TOKEN: "admin" },
  });
  const grade = (query: string, body?: unknown, headers?: Record<string, string>) =>
    request("POST", `${server.url}/api/grade${query}`, body, headers);
  const exported = async (query = ""): Promise<string> =>
    bodyOf(await request("GET", `${server.url}/api/admin/grades${query}`, undefined, ADMIN));

  it("grades a session's kernel, keeps the report, and exports it safely", async () => {
    const lab = await Lab.create(server);
    assertError(await lab.send("GET", "/report"), 404, "no_report");
    const report = bodyOf(await grade(`?session=${lab.id}&student=%3D1%2B1`));
    assert.deepEqual([report.status, report.score], ["graded", 100]);
    assert.deepEqual(await lab.get("/report"), report);
    await lab.send("DELETE", "");
    const stored = JSON.parse((await exported()).trim().split("\n").at(-1)!);
    assert.deepEqual([stored.student, stored.report], ["=1+1", {
      ...report,
      score: null,
      points: [],
    }]);
    assert.match(
      await exported("?format=csv"),
      /,"?'=1\+1"?,mos\.elf,\w+,graded,,+buddy,built-in,/,
    );
    assert.ok(!(await exported()).includes(lab.id));
  });

  it("asks for a submission", async () => {
    assertError(await grade(""), 400, "no_submission", /-F source=@/);
  });

  it("refuses what its queue cannot hold, and finishes the rest", async () => {
    const answers = await Promise.all(Array.from({ length: 8 }, () => grade("", kernel)));
    const refused = answers.filter(({ body }) => body.score !== 100);
    assert.ok(refused.length > 0 && refused.length <= 6);
    for (const answer of refused) {
      assertError(answer, 503, "grader_busy");
      assert.ok(answer.headers.has("retry-after"));
    }
  });

  it("grades once for one Idempotency-Key", async () => {
    const send = () => grade("?student=twice", form({ kernel }), { "idempotency-key": "k" });
    const answers = [...await Promise.all([send(), send()]), await send()];
    assert.deepEqual(answers.map((answer) => bodyOf(answer).score), [100, 100, 100]);
    assert.equal((await exported()).match(/twice/g)!.length, 1);
    assertError(await grade("", kernel, { "idempotency-key": "k" }), 409, "idempotency_key_reused");
  });

  it("takes source as a file or as the body", needs("gcc"), async () => {
    const source = sourceOf({ from: "ref_marks", edits: [] });
    assert.equal(bodyOf(await grade("", form({ source }))).score, 100);
    const { status, diagnostics: [{ file, line }] } = bodyOf(await grade("?name=a.c", "\nint = ;"));
    assert.deepEqual([status, file, line], ["compile_error", "a.c", 2]);
  });

  it("refuses source off loopback when the sandbox does not work", needs("gcc"), async () => {
    const folder = scratchFolder();
    await Deno.writeTextFile(`${folder}/bwrap`, "#!/bin/sh\nexit 1\n", { mode: 0o755 });
    await using open = await startServer({
      args: ["--public-url", "http://lab.example.edu", "--no-token"],
      env: { PATH: `${folder}:${Deno.env.get("PATH")}` },
    });
    for (const path of ["/api/grade", "/api/sessions"]) {
      assertError(
        await request("POST", open.url + path, "int x;"),
        503,
        "no_sandbox",
        /bubblewrap/,
      );
    }
    assert.equal(await (await Lab.create(open, { kernel })).alloc(1), "0x03ffe000");
    assertError(await request("GET", `${open.url}/metrics`), 401, "no_admin_token");
  });
});

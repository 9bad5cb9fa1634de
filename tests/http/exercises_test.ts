import { assert, describe, it } from "../support/bdd.ts";
import { assertError, bodyOf, type Json, Lab, request } from "../support/client.ts";
import { scratchFolder } from "../support/guest.ts";
import { startServer } from "../support/server.ts";
import { sharedServer } from "../support/shared_server.ts";
import { needs } from "../support/tools.ts";

/** Each operation once with its examples. A field that can refer to an earlier step does. */
function exampleSteps({ operations }: Json) {
  return operations.map(({ name, fields }: Json) => {
    const values = fields.map(({ name, example, from }: Json) =>
      from ? ["step", operations.findIndex((it: Json) => it.name === from)] : [name, example]
    );
    return { op: name, ...Object.fromEntries(values) };
  });
}

describe("the exercises over HTTP", () => {
  const server = sharedServer();
  const get = async (path: string) => bodyOf(await request("GET", `${server.url}/api${path}`));

  it("are listed with the default first, and an unknown one is refused", async () => {
    const { exercises } = await get("/exercises");
    assert.deepEqual([exercises[0].id, exercises[0].total], ["buddy", 100]);
    assert.equal((await (await Lab.create(server)).get()).exercise, "buddy");
    for (const [method, path] of [["GET", "exercises/x"], ["POST", "sessions?exercise=x"]]) {
      assertError(await request(method, `${server.url}/api/${path}`), 404, "no_exercise", /buddy/);
    }
  });

  it("have no operation that another route hides", async () => {
    const lab = await Lab.create(server);
    const { exercises } = await get("/exercises");
    const [, ...others] = await Promise.all(
      exercises.map(({ id }: Json) => get(`/exercises/${id}`)),
    );
    const names = new Set<string>(
      others.flatMap((it) => it.operations.map(({ name }: Json) => name)),
    );
    for (const name of names.difference(new Set(["alloc", "free"]))) {
      assertError(await lab.send("POST", `/${name}`), 404, "no_operation");
    }
  });

  it("each boot our solution, take steps, and walk back after a crash", needs("gcc"), async () => {
    const data = scratchFolder();
    const place = { url: "" };
    await using before = await startServer({ data });
    place.url = before.url;
    const walked = [];
    for (const { id } of (await get("/exercises")).exercises) {
      const resting = await (await Lab.create(place, undefined, `?exercise=${id}`)).get();
      assert.deepEqual([resting.diagnosis, resting.spinning], [undefined, undefined], id);
      const lab = await Lab.create(place, undefined, `?exercise=${id}&stopAt=start`);
      const [session, blank] = [await lab.get(), await lab.get("/view")];
      assert.deepEqual([session.exercise, session.held, session.bench], [id, true, "ready"]);
      await lab.post("/batch", { steps: exampleSteps(await get(`/exercises/${id}`)) });
      const [view, { calls }] = [await lab.get("/view"), await lab.get("/timeline")];
      assert.deepEqual(view.violations, [], id);
      assert.ok(calls.length > 0 && calls.every(({ call }: Json) => call), id);
      walked.push({ lab, blank, view, calls });
    }
    await before.kill();
    await using after = await startServer({ data });
    place.url = after.url;
    for (const { lab, blank, view, calls } of walked) {
      assert.deepEqual(await lab.get("/view"), view);
      await lab.post("/timeline", { position: 0 });
      assert.deepEqual(await lab.get("/view"), blank);
      assert.deepEqual((await lab.get("/timeline")).calls, calls);
    }
  });

  it("say that our own solution was graded, under whatever label", async () => {
    const lab = await Lab.create(server);
    const answer = await request("POST", `${server.url}/api/grade?session=${lab.id}&student=1`);
    const { exercise, graded, score } = bodyOf(answer);
    assert.deepEqual([exercise, graded.form, score], ["buddy", "built-in", 100]);
  });
});

import { findExercise } from "../../src/exercises/mod.ts";
import { edited, fileOf } from "../exercises/exams.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { bodyOf, type Json, Lab, request } from "../support/client.ts";
import { sharedServer } from "../support/shared_server.ts";
import { needs } from "../support/tools.ts";

const MISTAKES = {
  "malloc": ["next != NULL && ", ""],
  "page-filter": ["va < va_upper", "va <= va_upper"],
  "page-conditional-remove": ["pgdir, asid, va)", "pgdir, 0, va)"],
};

describe("the debugger and the check in an exam's session", needs("gcc"), () => {
  const server = sharedServer();

  for (const [id, mistake] of Object.entries(MISTAKES)) {
    it(`go through a failing call of ${id}, and raise no alarm`, async () => {
      const source = edited(fileOf(findExercise(id), "solution.c"), ...mistake);
      const lab = await Lab.create(server, { source }, `?exercise=${id}`);
      assert.deepEqual(await lab.get("/check"), { checked: true, findings: [], off: [] });
      const { points } = bodyOf(await request("POST", `${server.url}/api/grade?session=${lab.id}`));
      const { steps, function: name } = points.find(({ failure }: Json) => failure).failure;
      const first = await lab.post("/debug", { action: "failing-call", steps, function: name });
      assert.equal(first.frames[0].function, name);
      assert.ok(first.frames[0].variables.length > 0);
      assert.equal((await lab.post("/debug", { action: "continue" })).reason, "end_of_call");
      const back = await lab.post("/debug", { action: "failing-call", function: name });
      assert.deepEqual(back, first);
      assert.deepEqual((await lab.get("/check")).findings, []);
    });
  }
});

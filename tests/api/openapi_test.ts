import { z } from "zod";
import { ANSWERS, COURSE_ANSWERS } from "../../src/api/mod.ts";
import { SESSION_ROUTES } from "../../src/exercises/own/shape.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { bodyOf, type Json, Lab, request } from "../support/client.ts";
import { ownServer } from "../support/shared_server.ts";

/** Makes a schema refuse the fields that it does not name. */
function closed(key: string, value: Json) {
  if (key === "$ref") return value.replace("components/schemas", "$defs");
  return value?.properties ? { additionalProperties: false, ...value } : value;
}

const SESSION = "/api/sessions/{id}";
/** These come first, so that there is something to read, and each with this body. */
const FIRST: Record<string, unknown> = {
  [`POST ${SESSION}/reset`]: "",
  [`PUT ${SESSION}/kernel`]: "",
  [`POST ${SESSION}/alloc`]: { size: 1 },
  [`POST ${SESSION}/free`]: { address: "0x83ffe000" },
  [`POST ${SESSION}/batch`]: {
    steps: [{ op: "alloc", size: 1 }, { op: "free", step: 0 }, { op: "free", step: 0 }],
  },
  [`POST ${SESSION}/timeline`]: { position: 1 },
  [`PUT ${SESSION}/draft`]: { base: 0, name: "a.c", files: { "a.c": "" } },
  [`PUT ${SESSION}/breakpoints`]: { breakpoints: ["buddy_alloc"] },
  [`POST ${SESSION}/debug`]: { action: "failing-call", steps: [{ op: "alloc", size: 1 }] },
  "POST /api/grade": "",
  "POST /api/unpack": "int unused;",
};

describe("the OpenAPI document", () => {
  const server = ownServer({ env: { MOSLAB_ADMIN_TOKEN: "admin" } });

  it("has no POST of a session whose name an author's operation could take", () => {
    const names = Object.keys(ANSWERS).flatMap((it) => it.match(/(?<=^POST .*\{id\}\/)\w+$/) ?? []);
    assert.ok(names.includes("reset"));
    const others = names.filter((name) => !SESSION_ROUTES.includes(name));
    assert.deepEqual(others, ["alloc", "free"]);
  });

  it("describes the answer of every route of a session that gives JSON", async () => {
    const document = bodyOf(await request("GET", `${server.url}/api/openapi.json`));
    const { id } = await Lab.create(server);
    const values: Json = { id, exercise: "buddy", revision: 1, report: 1 };
    const query = `?address=0x83ffe000&expression=pages&breakpoint=main&session=${id}`;
    const others = ["GET /healthz", "GET /api/admin/sessions"];
    const endpoints = new Set([...Object.keys(FIRST), ...Object.keys(ANSWERS), ...others]);
    // Buddy has no page table. debug_test.ts holds that answer to its schema.
    endpoints.delete(`GET ${SESSION}/os/page-table`);
    endpoints.delete(`POST ${SESSION}/{op}`);
    // Nor has it a disk, or processes that could race.
    endpoints.delete(`GET ${SESSION}/os/disk`);
    endpoints.delete(`POST ${SESSION}/races`);
    endpoints.delete(`POST ${SESSION}/races/replay`);
    // These need a course. tests/web/exam_test.ts holds what is read of one to the schemas.
    endpoints.delete("POST /api/assignments/{name}/workspace");
    for (const endpoint of Object.keys(COURSE_ANSWERS)) endpoints.delete(endpoint);
    for (const endpoint of endpoints) {
      const [method, path] = endpoint.split(" ");
      const { responses } = document.paths[path][method.toLowerCase()];
      const { schema } = (responses[200] ?? responses[201]).content["application/json"];
      const url = server.url + path.replace(/\{(\w+)\}/g, (_, name) => values[name]) + query;
      const answer = await request(method, url, FIRST[endpoint], { authorization: "Bearer admin" });
      const whole = JSON.stringify({ ...schema, $defs: document.components.schemas });
      const { error } = z.fromJSONSchema(JSON.parse(whole, closed)).safeParse(bodyOf(answer));
      assert.equal(error?.message, undefined, `${endpoint}: ${error}`);
    }
  });
});

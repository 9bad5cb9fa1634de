import { findExercise } from "../../src/exercises/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { bodyOf, request } from "../support/client.ts";
import { sharedServer } from "../support/shared_server.ts";
import { needs } from "../support/tools.ts";
import { edited, fileOf } from "./exams.ts";

const RANGE = ["0x00400000", "0x00402000"];
const MAP = { op: "map", va: RANGE[0], frame: 0, perm: "D" };

/** A first step, a second with its answer, and a mistake to plant in our solution. */
const EXAMS = {
  "malloc": [
    { op: "malloc", size: 32 },
    { op: "malloc", size: 40 },
    { address: "0x80400050" },
    ["next != NULL && ", ""],
  ],
  "page-filter": [
    MAP,
    { op: "filter", lower: RANGE[0], upper: RANGE[1], num: 1 },
    { count: 1 },
    ["va < va_upper", "va <= va_upper"],
  ],
  "page-conditional-remove": [
    MAP,
    { op: "remove", mask: "D", begin: RANGE[0], end: RANGE[1] },
    { count: 1 },
    ["pgdir, asid, va)", "pgdir, 0, va)"],
  ],
} as const;

describe("the exams over HTTP", () => {
  const server = sharedServer();
  const call = async (method: string, path: string, body?: unknown) =>
    bodyOf(await request(method, `${server.url}/api/${path}`, body));

  for (const [id, [first, second, answer, mistake]] of Object.entries(EXAMS)) {
    it(`give ${id} a live session whose timeline can be walked`, async () => {
      const session = `sessions/${(await call("POST", `sessions?exercise=${id}`)).id}`;
      const perform = ({ op, ...fields }: { op: string }) =>
        call("POST", `${session}/${op}`, fields);
      await perform(first);
      const [view, { position }] = [
        await call("GET", `${session}/view`),
        await call("GET", `${session}/timeline`),
      ];
      assert.deepEqual(await perform(second), answer);
      await call("POST", `${session}/timeline`, { position });
      assert.deepEqual(await call("GET", `${session}/view`), view);
      assert.deepEqual(await perform(second), answer);
    });

    it(`replay a failure of ${id} as a batch`, needs("gcc"), async () => {
      const wrong = edited(fileOf(findExercise(id), "solution.c"), ...mistake);
      const { points } = await call("POST", `grade?exercise=${id}`, wrong);
      const { steps, message } = points.find((point: { failure?: object }) =>
        point.failure
      ).failure;
      const session = await call("POST", `sessions?exercise=${id}&stopAt=start`, wrong);
      await request("POST", `${server.url}/api/sessions/${session.id}/batch`, { steps });
      const { violations } = await call("GET", `sessions/${session.id}/view`);
      assert.deepEqual(violations.map((violation: { message: string }) => violation.message), [
        message,
      ]);
    });
  }
});

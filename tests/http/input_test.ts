import { LIMITS } from "../../src/sessions/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { assertError, bodyOf, Lab, rawRequest, request } from "../support/client.ts";
import { sharedServer } from "../support/shared_server.ts";

const AS_CURL = { "content-type": "application/x-www-form-urlencoded" };

describe("input as people type it", () => {
  const server = sharedServer();

  it("takes a size in any form", async () => {
    const lab = await Lab.create(server);
    const multipart = new FormData();
    multipart.set("size", "5000");
    const bodies = [
      '{"size":5000}',
      '\ufeff { "size": "5K" }\r\n',
      "size=5kb",
      "size=0x1400",
      "5000",
    ];
    const answers = [
      ...bodies.map((body) => lab.send("POST", "/alloc", body, AS_CURL)),
      lab.send("POST", "/alloc?size=5000"),
      lab.send("POST", "/alloc/", { size: 5000 }, { "content-type": "application/json" }),
      lab.send("POST", "/alloc", multipart),
      lab.send("POST", "/alloc", new Blob(["size=5000"]).stream()),
    ];
    for (const answer of await Promise.all(answers)) assert.equal(bodyOf(answer).pages, 2);
  });

  it("takes an address as a number, in either case, or in kseg0", async () => {
    const lab = await Lab.create(server);
    const forms = ['{"address":67100672}', "address=0X03FFE000", "address=0x83ffe000", "3ffe000"];
    for (const body of forms) {
      await lab.alloc(5000);
      assert.equal((await lab.post("/free", body, AS_CURL)).address, "0x03ffe000");
    }
  });

  const steps = (...more: unknown[]) => ({ steps: [{ op: "alloc", size: 1 }, ...more] });
  const mistakes: [string, string, unknown, number, string, RegExp][] = [
    ["size 0", "/alloc", { size: 0 }, 400, "bad_size", /0 is too small/],
    ["size 8193", "/alloc", "size=8193", 400, "bad_size", /8193.*8192/],
    ["no size", "/alloc", { bytes: 1 }, 400, "bad_size", /missing/],
    ["broken JSON", "/alloc", '{"size":', 400, "bad_json", /not valid JSON/],
    ["quotes from cmd.exe", "/alloc", "'{size:1}'", 400, "bad_json", /single quotes/],
    ["a double free", "/free", "0x03ffc000", 409, "not_allocated", /already free/],
    ["a free inside a block", "/free", "0x03fff000", 409, "not_allocated", /inside.*0x03ffe000/],
    ["a free outside the region", "/free", "0x1000", 400, "outside_region", /0x00001000/],
    ["an unknown step", "/batch", steps({ op: "grow" }), 400, "bad_steps", /Step 1.*grow/],
    ["a free of a later step", "/batch", steps({ op: "free", step: 2 }), 400, "bad_steps", /2/],
    ["no steps", "/batch", {}, 400, "bad_steps", /array/],
    ["too many steps", "/batch", Array(LIMITS.batchSteps + 1).fill(0), 413, "too_many_steps", /./],
    ["an unknown stop", "/reset", "stopAt=main", 400, "bad_parameter", /"main".*"entry"/],
    ["a position past the end", "/timeline", "position=9", 400, "bad_position", /0 to 3/],
    ["an unknown route", "/allocate", "", 404, "no_route", /allocate/],
    ["the wrong method", "/buddy", "", 405, "wrong_method", /Use GET/],
  ];
  for (const [name, path, body, status, code, says] of mistakes) {
    it(`refuses ${name}, and changes nothing`, async () => {
      const lab = await Lab.create(server);
      await lab.alloc(5000);
      await lab.post("/free", { address: await lab.alloc(5000) });
      const everything = () => Promise.all(["", "/buddy", "/console"].map((it) => lab.get(it)));
      const before = await everything();
      assertError(await lab.send("POST", path, body, AS_CURL), status, code, says);
      assert.deepEqual(await everything(), before);
    });
  }

  it("refuses a body that is too large before it is sent", async () => {
    const { id } = await Lab.create(server);
    const limits = {
      "/api/sessions": LIMITS.uploadBytes,
      [`/api/sessions/${id}/alloc`]: LIMITS.commandBytes,
      [`/api/sessions/${id}/console`]: LIMITS.inputBurstBytes,
    };
    for (const [path, limit] of Object.entries(limits)) {
      const answer = await rawRequest("POST", server.url + path, { "content-length": limit + 1 });
      assertError(answer, 413, "too_large", new RegExp(`takes ${limit}`));
    }
  });

  it("reports its limits and its health", async () => {
    const { limits } = bodyOf(await request("GET", `${server.url}/api/info`));
    assert.deepEqual([limits.batchSteps, limits.sessions], [LIMITS.batchSteps, 10000]);
    assert.deepEqual(bodyOf(await request("GET", `${server.url}/healthz`)), { status: "ok" });
  });
});

import { builtinKernel } from "../../src/toolchain/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { form, Lab, request } from "../support/client.ts";
import { sharedServer } from "../support/shared_server.ts";

describe("an error", () => {
  const server = sharedServer();

  it("comes from a worker in both languages, and so does its stored answer", async () => {
    const lab = await Lab.create(server);
    for (const _attempt of [1, 2]) {
      const answer = await lab.send("POST", "/timeline", { position: 77 }, {
        "idempotency-key": "once",
      });
      const { message, messages } = answer.body.error;
      assert.equal(messages.en, message);
      assert.match(messages.zh, /位置 77/);
    }
  });

  it("names the value in both languages", async () => {
    const lab = await Lab.create(server);
    const create = (body: FormData) => request("POST", `${server.url}/api/sessions`, body);
    const elf = (await builtinKernel()).slice(0, 777);
    await lab.post("/debug", { action: "pause" });
    const refusals = [
      [lab.send("GET", "/memory?address=!!"), "!!"],
      [lab.send("GET", "/memory?address=nowhere"), "nowhere"],
      [lab.send("GET", "/memory?address=0x1000"), "0x00001000"],
      [lab.send("GET", "/memory?address=0&length=0"), "length"],
      [lab.send("GET", "/disks/2"), "disk2"],
      [lab.send("GET", "/drafts/41"), "41"],
      [lab.send("GET", "/reports/42"), "42"],
      [lab.send("GET", "/debug/value?expression=nobody"), "nobody"],
      [lab.send("POST", "/free", { address: "0x1000" }), "0x00001000"],
      [lab.send("GET", "/nothing"), "/api/sessions"],
      [lab.send("POST", "/debug", { action: "leap" }), "last-write"],
      [lab.send("PUT", "/breakpoints", { breakpoints: ["a b"] }), "a b"],
      [lab.send("POST", "/batch", "{oops"), "oops"],
      [create(form({ kernel: elf })), "777"],
      [create(form({ source: "%PDF-" }, "mine.pdf")), "mine.pdf"],
      [create(form({ stray: "" })), "stray"],
    ] as const;
    for (const [answer, value] of refusals) {
      const { en, zh } = (await answer).body.error.messages;
      assert.ok(en.includes(value) && zh.includes(value), `${value}: ${en} ${zh}`);
      assert.match(zh, /\p{sc=Han}/u);
      assert.doesNotMatch(zh, /Give/);
    }
  });
});

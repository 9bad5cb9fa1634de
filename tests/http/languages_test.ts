import { assert, describe, it } from "../support/bdd.ts";
import { Lab } from "../support/client.ts";
import { sharedServer } from "../support/server.ts";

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
});

import { join } from "node:path";
import { openDatabase, SessionStore, transaction } from "../../src/storage/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { scratchFolder } from "../support/guest.ts";
import { seededRandom } from "../support/random.ts";

const SESSIONS = 6;

describe("the steps of sessions", () => {
  it("are read once each through filing, failed commits and restarts with other workers", () => {
    using database = openDatabase(join(scratchFolder(), "moslab.sqlite"));
    const random = seededRandom(1);
    const written = Array<number>(SESSIONS).fill(0);
    const count = (table: string) =>
      database.prepare(`SELECT count(*) AS n FROM ${table}`).get()!.n;

    for (const size of [2, 3, 1, 2]) {
      const workers = Array.from(
        { length: size },
        (_, index) => new SessionStore(database, { index, of: size }).steps,
      );
      const append = (session: number, seq: number) =>
        workers[session % size].append(session, {
          seq,
          instructions: seq,
          inputs: null,
          consoleEnd: seq,
          output: Uint8Array.of(seq),
          firstCall: 0,
          callEnd: 0,
          calls: null,
        });
      for (let round = 0; round < 150; round++) {
        const session = random.below(SESSIONS);
        const seqs = Array.from({ length: random.below(60) }, (_, i) => written[session] + 1 + i);
        const fails = random.below(10) === 0;
        const commit = () =>
          transaction(database, () => {
            for (const seq of seqs) append(session, seq);
            if (fails) throw new Error("rolled back");
          });
        if (fails) assert.throws(commit, /rolled back/);
        else written[session] += (commit(), seqs.length);
        workers[session % size].fileIfDue();
        const expected = Uint8Array.from({ length: written[session] }, (_, i) => i + 1);
        assert.deepEqual(workers[session % size].console(session, 0).bytes, expected);
      }
    }
    const total = written.reduce((sum, each) => sum + each);
    assert.ok(Number(count("steps")) > total * 0.8 && Number(count("recent_steps")) < total * 0.3);
  });
});

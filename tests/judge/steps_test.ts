import { findExercise } from "../../src/exercises/mod.ts";
import * as judge from "../../src/judge/mod.ts";
import { refusal } from "../exercises/buddy/lab.ts";
import { assert, describe, it } from "../support/bdd.ts";

const about = { description: { en: "", zh: "" }, example: "0x00400000" };
const { alloc } = findExercise().operations;
const exercise = {
  ...findExercise(),
  operations: {
    take: { ...alloc, fields: {} },
    put: {
      ...alloc,
      fields: {
        page: judge.addressField({ ...about, from: "take" }),
        asid: judge.integerField(0, 255, { ...about, default: 1 }),
        how: judge.choiceField(["read", "write"], about),
        note: judge.textField(4, { ...about, default: "" }),
      },
    },
  },
};
const put = (fields: object) => ({ op: "put", page: "0x1000", how: "read", ...fields });

describe("a step", () => {
  it("is read as people type it, with defaults, and shown so that it reads the same again", () => {
    const [step] = judge.parseSteps(exercise, [put({ page: "８0400ａ00", asid: "0x10", more: 1 })]);
    assert.deepEqual(step, { op: "put", page: 0x80400a00, asid: 16, how: "read", note: "" });
    const shown = judge.showStep(exercise, step);
    assert.equal(shown.page, "0x80400a00");
    assert.deepEqual(judge.parseStep(exercise, shown), step);
  });

  it("is refused with its index, the value and the remedy", () => {
    const cases: [unknown, RegExp][] = [
      [put({ page: "80400018" }), /"80400018" could be hex or decimal\. Give it in hex/],
      [put({ page: undefined }), /The page is missing/],
      [put({ asid: 256 }), /"asid" cannot be 256\. Give a whole number from 0 to 255/],
      [put({ how: "run" }), /"run"\. Give one of: read, write/],
      [put({ note: "x".repeat(1e6) }), /^.{0,80} Give a text of at most 4 characters/],
      [put({ step: 1 }), /"step" is 1\. Give the index, from 0, of an earlier take step/],
      [{ op: "constructor" }, /"constructor" is no step\. A step is \{"op":"take"\}, /],
      [null, /null is no step/],
    ];
    for (const [step, cause] of cases) {
      const { kind, message, details } = refusal(() =>
        judge.parseSteps(exercise, [{ op: "take" }, step])
      );
      assert.deepEqual([kind, details], ["bad_input", { step: 1 }]);
      assert.match(message, cause);
    }
  });
});

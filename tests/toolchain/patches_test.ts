import { laidOver } from "../../src/toolchain/tree/patches.ts";
import { assert, describe, it } from "../support/bdd.ts";

const PATCH = "--- a/kern/a.c\n+++ b/kern/a.c\n@@ -1,2 +1,3 @@\n one\n+new\n two\n";

describe("files that are laid over a tree", () => {
  it("replace and add files, and a patch changes one even if its lines have moved", () => {
    const tree = { "kern/a.c": "zero\none\ntwo\n", "b.c": "old" };
    assert.deepEqual(laidOver(tree, { "exam.patch": PATCH, "b.c": "b", "tests/x.patch": "x" }), {
      "kern/a.c": "zero\none\nnew\ntwo\n",
      "b.c": "b",
      "tests/x.patch": "x",
    });
  });

  it("are refused, with both names, if a patch does not fit", () => {
    assert.throws(
      () => laidOver({ "kern/a.c": "other\n" }, { "exam.patch": PATCH }),
      /exam\.patch does not fit kern\/a\.c/,
    );
  });
});

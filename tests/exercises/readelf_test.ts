import lab1 from "../../src/exercises/lab1/exercise.ts";
import { gradeKernel } from "../../src/grader/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { needs } from "../support/tools.ts";
import { replay } from "./labs.ts";
import { type Edit, kernelWith } from "./trees.ts";

const READELF = "tools/readelf/readelf.c";

async function gradeWith(...edits: Edit[]) {
  const image = await kernelWith(lab1.build, ...edits);
  const { score, total, points, unscored } = gradeKernel(image, { exercise: lab1 });
  assert.deepEqual([score, total, points.map(({ id }) => id)], [100, 100, [1, 2, 3, 4, 5, 6]]);
  return { image, ...unscored![0] };
}

const WRONG: Record<string, [Edit, rule: string]> = {
  "prints the offset": [[READELF, "section->sh_addr", "section->sh_offset"], "text"],
  "leaves out the last section": [[READELF, "e_shnum;", "e_shnum - 1;"], "text"],
  "counts in a byte": [[READELF, "< header->e_shnum", "< (uint8_t)header->e_shnum"], "text"],
  "takes the table to follow the header": [[READELF, "e_shoff", "e_ehsize"], "text"],
  "takes the offset for an address": [[READELF, "image + header", "(void *)0 + header"], "fault"],
  "accepts any file": [[READELF, "bytes[1] == 'E' && ", ""], "result"],
  "does not compile": [[READELF, "return 0;", "return 0"], "compile"],
  "is missing": [[READELF], "compile"],
};

describe("lab 1's readelf", needs("gcc"), () => {
  it("passes in our tree", async () => {
    const { name, passed, failure } = await gradeWith();
    assert.deepEqual([name, passed, failure], ["readelf", true, undefined]);
  });

  for (const [what, [edit, rule]] of Object.entries(WRONG)) {
    it(`is reported, and costs nothing, when it ${what}`, async () => {
      const { image, passed, failure } = await gradeWith(edit);
      assert.deepEqual([passed, failure?.function, failure?.rule], [false, "readelf", rule]);
      assert.equal(replay(lab1, image, failure!.steps)[0]?.message, failure!.message);
    });
  }
});

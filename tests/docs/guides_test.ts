import { skeletonOf, sourcesOf } from "../../src/toolchain/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { startServer } from "../support/server.ts";
import { needs } from "../support/tools.ts";
import { blocksOf, examplesOf, read, shows } from "./markdown.ts";
import { Reader } from "./reader.ts";

const [STUDENTS, STAFF, AUTHORS, OPERATORS] = ["students", "course", "authors", "deployment"]
  .map((name) => read(`docs/${name}.md`));
const CLASS_LIST = examplesOf(STAFF).find((it) => it.command === "cat students.csv")!.shown;
const BUDDY = read("src/exercises/buddy/solution.c");

function splitAt(markdown: string, text: string): [before: string, after: string] {
  const at = markdown.indexOf(text);
  assert.ok(at > 0, text);
  return [markdown.slice(0, at), markdown.slice(at)];
}

/** The lab 2 of the student in the guides, who leaves a stale TLB entry. */
function answer(): Record<string, string> {
  const paths = ["include/queue.h", "kern/pmap.c", "kern/tlbex.c", "kern/tlb_asm.S"];
  const invalidation = /(?<=Exercise 2\.7[^]*)\ttlb_invalidate.*\n/;
  return Object.fromEntries(
    paths.map((path) => [path, read(`kernel/${path}`).replace(invalidation, "")]),
  );
}

describe("an example on a page", () => {
  it("matches what is printed, apart from spacing and what it leaves out", () => {
    assert.ok(shows("a  b\n...\nz\n", "a b\r\nc\nd z"));
    assert.ok(!shows("lab2: 100/100\n", "lab2: 10/100\n"));
    assert.ok(!shows("", "a warning\n"));
    assert.ok(!shows("a ...\n", "b a c\n"));
  });

  it("is in a block that is run, unless it starts the lab or these tests", () => {
    for (const guide of [STUDENTS, STAFF, AUTHORS, OPERATORS]) {
      assert.deepEqual(blocksOf(guide, "sh"), []);
    }
    // tests/http/start_test.ts runs the first, and CI is the second.
    assert.deepEqual(blocksOf(read("README.md"), "sh").join("").match(/^[^#\n]*\w(?= +#|$)/gm), [
      "npx -y deno@2.9.6 task start",
      "npx -y deno@2.9.6 task test",
    ]);
  });

  it("is the same in the student's guide in Chinese", () => {
    assert.deepEqual(examplesOf(read("docs/students.zh.md")), examplesOf(STUDENTS));
  });
});

describe("the commands print what is shown", needs("gcc", "git", "curl"), () => {
  it("in the README", async () => {
    await using server = await startServer();
    await using reader = new Reader(Number(new URL(server.url).port));
    await reader.follow(read("README.md"));
  });

  it("in the guides for staff and students, through one term", async () => {
    await using reader = new Reader();
    reader.write({
      "students.csv": CLASS_LIST,
      "submissions/22371001.c": BUDDY,
      "submissions/22371002.c": read("src/exercises/buddy/skeleton.c"),
    });
    const [lab2, lab3] = [sourcesOf(await skeletonOf(2)), sourcesOf(await skeletonOf(3))];
    reader.write(lab2, "skeleton2");
    // A course's skeleton leaves the earlier labs blank, where ours has them solved.
    reader.write({ ...lab3, ...lab2, ".mos-this-lab": lab3[".mos-this-lab"] }, "skeleton3");
    const [opening, restOfTerm] = splitAt(STAFF, "## Give out the next lab");
    const [cloning, handingIn] = splitAt(STUDENTS, "Write your code.");

    await reader.follow(opening);
    await reader.follow(cloning);
    reader.write(answer(), "22371001");
    await reader.run("MOSLAB_TOKEN=$(password)");
    await reader.follow(handingIn);
    await reader.run("cd .. && unset MOSLAB_TOKEN");
    await reader.follow(restOfTerm);
  });

  it("in the guide for authors", async () => {
    await using reader = new Reader();
    reader.write({ "exam/exercise.json": blocksOf(AUTHORS, "json")[0] });
    await reader.follow(AUTHORS);
  });

  it("in the guide for operators", async () => {
    await using reader = new Reader();
    await reader.follow(OPERATORS);
  });
});

import { assert, describe, it } from "../support/bdd.ts";
import { runProcess } from "../support/console_process.ts";
import { needs } from "../support/tools.ts";

/** It adopts its descendants' orphans, as a container's first process does, and never reaps them. */
const PROGRAM = `
  import { buildLocally, ownTree, Toolchain } from "${
  import.meta.resolve("../../src/toolchain/mod.ts")
}";
  const PR_SET_CHILD_SUBREAPER = 36;
  const libc = Deno.dlopen("libc.so.6", { prctl: { parameters: ["i32", "u64"], result: "i32" } });
  const status = libc.symbols.prctl(PR_SET_CHILD_SUBREAPER, 1n);
  const [tree, recipe] = [await ownTree(), { lab: 1, base: "file:///" }];
  const builds = [await (await Toolchain.detect()).build(tree, recipe), await buildLocally(tree, recipe)];
  const children = [...Deno.readDirSync("/proc/self/task")]
    .map(({ name }) => Deno.readTextFileSync("/proc/self/task/" + name + "/children")).join("");
  console.log(JSON.stringify([status, builds.map(({ ok }) => ok), children]));
`;

describe("a build", needs("gcc", "bwrap"), () => {
  it("leaves no process behind, not even a dead one", async () => {
    const { output, errors } = await runProcess([Deno.execPath(), "eval", PROGRAM], "", {
      cwd: import.meta.dirname,
    });
    assert.equal(output.trim(), '[0,[true,true],""]', errors);
  });
});

// Each case runs in a process of its own, whose PATH holds only some of the tools.
import { join } from "node:path";
import { findCommand } from "../../scripts/tools.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { needs } from "../support/tools.ts";

const BASICS = ["sh", "env", "timeout", "tar", "cat", "mktemp", "rm"];
const COMPILER = ["mipsel-linux-gnu-gcc", "mipsel-linux-gnu-ld"];

const PROGRAM = `
  import { builtinKernel, readSubmission, Toolchain } from "${
  import.meta.resolve("../../src/toolchain/mod.ts")
}";
  import { ALLOCATOR, source } from "${import.meta.resolve("./samples.ts")}";
  const toolchain = await Toolchain.detect({ requireSandbox: Deno.args[0] === "true" });
  const outcome = (submission) => toolchain.build(submission).then(({ ok }) => ok, ({ code }) => code);
  console.log(JSON.stringify({
    ...toolchain.status,
    source: await outcome(await source(ALLOCATOR)),
    kernel: await outcome(await readSubmission("mos", await builtinKernel())),
  }));
`;

async function detectWith(commands: string[], requireSandbox: boolean, bwrapScript?: string) {
  const [bin, temporary] = [Deno.makeTempDirSync(), Deno.makeTempDirSync()];
  try {
    for (const command of commands) Deno.symlinkSync(findCommand(command)!, join(bin, command));
    if (bwrapScript) Deno.writeTextFileSync(join(bin, "bwrap"), bwrapScript, { mode: 0o755 });
    const { stdout } = await new Deno.Command(Deno.execPath(), {
      args: ["eval", PROGRAM, `${requireSandbox}`],
      cwd: import.meta.dirname,
      env: { PATH: bin, TMPDIR: temporary },
      stderr: "inherit",
    }).output();
    assert.deepEqual([...Deno.readDirSync(temporary)], []);
    return JSON.parse(new TextDecoder().decode(stdout));
  } finally {
    for (const folder of [bin, temporary]) Deno.removeSync(folder, { recursive: true });
  }
}

describe("a host that lacks tools", () => {
  it("refuses source without a compiler, and still takes a kernel", async () => {
    const { reason, ...rest } = await detectWith(["sh"], false);
    assert.deepEqual(rest, {
      available: false,
      sandboxed: false,
      source: "no_compiler",
      kernel: true,
    });
    assert.match(reason, /mipsel-linux-gnu-gcc is not installed.*deno task setup/);
  });

  it("compiles without bubblewrap where that is allowed, and warns", needs("gcc"), async () => {
    const { reason, ...rest } = await detectWith([...BASICS, ...COMPILER], false);
    assert.deepEqual(rest, { available: true, sandboxed: false, source: true, kernel: true });
    assert.match(reason, /bwrap is not installed/);
  });

  it("names a bubblewrap that is too old", needs("gcc"), async () => {
    const old =
      '#!/bin/sh\ncase "$*" in *--clearenv*) echo "bwrap: Unknown option --clearenv" >&2; exit 1; esac\n';
    const { reason, source } = await detectWith([...BASICS, ...COMPILER], true, old);
    assert.equal(source, "no_sandbox");
    assert.match(reason, /older than version 0\.5\)\. Install bubblewrap 0\.5 or later/);
  });

  it(
    "refuses source when a required sandbox does not work, and says why",
    needs("gcc"),
    async () => {
      const refusal = "#!/bin/sh\necho 'bwrap: no user namespaces' >&2\nexit 1\n";
      const { reason, ...rest } = await detectWith([...BASICS, ...COMPILER], true, refusal);
      assert.deepEqual(rest, {
        available: false,
        sandboxed: false,
        source: "no_sandbox",
        kernel: true,
      });
      assert.match(reason, /no user namespaces\)\. Let bubblewrap create user namespaces/);
    },
  );
});

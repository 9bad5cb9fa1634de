// The start task on a machine that lacks the compiler: PATH has none, until apt-get links it in.
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { findCommand } from "../../scripts/tools.ts";
import { after, assert, describe, it } from "../support/bdd.ts";
import { ConsoleProcess } from "../support/console_process.ts";
import { needs } from "../support/tools.ts";
import { ALLOCATOR } from "../toolchain/samples.ts";

const scratch = Deno.makeTempDirSync();
const CONFIG = fileURLToPath(new URL("../../deno.json", import.meta.url));

function start(aptWorks: boolean, options: { terminal?: boolean; env?: object } = {}) {
  const bin = Deno.makeTempDirSync({ dir: scratch });
  for (const command of ["env", "ln", "sh", "timeout", "tar", "cat", "readlink", "bwrap", "git"]) {
    Deno.symlinkSync(findCommand(command)!, join(bin, command));
  }
  const script = (name: string, body: string) =>
    Deno.writeTextFileSync(join(bin, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  const install = `ln -s ${findCommand("mipsel-linux-gnu-gcc")} ${bin}`;
  script(
    "apt-get",
    aptWorks ? `case "$*" in *gcc-mipsel-linux-gnu) ${install};; esac` : "exit 100",
  );
  script("sudo", '[ "$1" = env ] || shift; exec "$@"');

  const task = [
    Deno.execPath(),
    "task",
    "-q",
    "--config",
    CONFIG,
    "start",
    "--port=0",
    `--data=${bin}/data`,
  ];
  const line = `exec ${task.map((word) => `'${word}'`).join(" ")}`;
  const command = options.terminal ? [findCommand("script")!, "-qec", line, "/dev/null"] : task;
  return new ConsoleProcess(command, { env: { PATH: bin, SHELL: "/bin/sh", ...options.env } });
}

async function gradeAndStop(server: ConsoleProcess) {
  await server.waitFor("Listening on ");
  const [url] = /http:\S+/.exec(server.output.slice(server.output.indexOf("Listening on ")))!;
  try {
    const answer = await (await fetch(`${url}/api/grade`, { method: "POST", body: ALLOCATOR }))
      .json();
    return answer.score ?? answer.error.code;
  } finally {
    server.kill("SIGTERM");
    await server.exit();
  }
}

describe("the start task on a fresh machine", needs("gcc", "bwrap", "git", "script"), () => {
  after(() => Deno.removeSync(scratch, { recursive: true }));

  it("asks on a terminal, installs, and then compiles", async () => {
    await using server = start(true, { terminal: true });
    await server.waitFor("needs gcc-mipsel-linux-gnu. Install with apt-get? [Y/n]");
    await server.type("\r");
    assert.equal(await gradeAndStop(server), 100);
  });

  it("installs without a terminal, unless it is told not to", async () => {
    await using willing = start(true);
    assert.equal(await gradeAndStop(willing), 100);
    await using declining = start(true, { env: { MOSLAB_INSTALL: "no" } });
    assert.equal(await gradeAndStop(declining), "no_compiler");
  });

  it("serves when it cannot install, and names the package", async () => {
    await using server = start(false);
    assert.equal(await gradeAndStop(server), "no_compiler");
    assert.match(server.errors, /apt-get install gcc-mipsel-linux-gnu\n/);
  });
});

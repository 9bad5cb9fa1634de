import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { findCommand, TOOLS } from "../../scripts/tools.ts";
import { after, assert, describe, it } from "../support/bdd.ts";
import { runProcess } from "../support/console_process.ts";

const scratch = Deno.makeTempDirSync();
const CONFIG = fileURLToPath(new URL("../../deno.json", import.meta.url));
const ALL_COMMANDS = Object.values(TOOLS).map(({ command }) => command);

/** A PATH on which `present` do nothing, and an apt-get, if any, only writes down its arguments. */
function host(present: string[], apt?: string) {
  const bin = Deno.makeTempDirSync({ dir: scratch });
  const script = (name: string, body: string) =>
    Deno.writeTextFileSync(join(bin, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  for (const command of ["env", "cp"]) Deno.symlinkSync(findCommand(command)!, join(bin, command));
  for (const command of present) script(command, "");
  script("sudo", 'shift; exec "$@"');
  if (apt !== undefined) script("apt-get", `cd "${bin}"; echo "$*" >> log; ${apt}`);
  return {
    env: { PATH: bin, NO_COLOR: "1", TEST_CASE: "" },
    log: () => Deno.readTextFileSync(join(bin, "log")),
  };
}

function runScript(name: string, env: Record<string, string>, ...args: string[]) {
  const script = fileURLToPath(new URL(`../../scripts/${name}.ts`, import.meta.url));
  return runProcess([Deno.execPath(), "run", "-A", script, ...args], "", { env });
}

function testFile(body: string) {
  const path = Deno.makeTempFileSync({ dir: scratch, suffix: "_test.ts" });
  const imports = `
    import { after, describe, it } from "${import.meta.resolve("../support/bdd.ts")}";
    import { needs } from "${import.meta.resolve("../support/tools.ts")}";`;
  Deno.writeTextFileSync(path, imports + body);
  return path;
}

const allBut = (...absent: string[]) => ALL_COMMANDS.filter((name) => !absent.includes(name));
const lastLine = (output: string) => output.trim().split("\n").at(-1);

describe("the setup and test tasks", () => {
  after(() => Deno.removeSync(scratch, { recursive: true }));

  it("keep a bare `deno test` from taking a source, such as cli/test.ts, for a test", async () => {
    const cwd = Deno.makeTempDirSync({ dir: scratch });
    const { test } = JSON.parse(Deno.readTextFileSync(CONFIG));
    Deno.writeTextFileSync(join(cwd, "deno.json"), JSON.stringify({ test }));
    for (const folder of ["src", "scripts", "static", "tests"]) {
      Deno.mkdirSync(join(cwd, folder));
      Deno.writeTextFileSync(join(cwd, folder, "test.ts"), `Deno.test("in ${folder}", () => {});`);
    }
    const { output } = await runProcess([Deno.execPath(), "test", "-P", "--no-check"], "", { cwd });
    assert.deepEqual(output.match(/^in \w+/gm), ["in tests"]);
  });

  it("name the packages on a system without apt-get", async () => {
    const { code, errors } = await runScript("setup", host([]).env);
    assert.equal(code, 1);
    assert.match(errors, /apt-get install gcc-mipsel-linux-gnu bubblewrap git\n/);
  });

  it("install only what is missing, and say so", async () => {
    const { env, log } = host(allBut("bwrap"), 'case "$*" in *bubblewrap) cp git bwrap;; esac');
    const { code, output, errors } = await runScript(
      "run_tests",
      env,
      testFile(`it("a", needs("bwrap"), () => {});`),
    );
    assert.match(errors, /^Installing Debian packages with apt-get: bubblewrap\n/);
    assert.match(log(), /update\n.* install --no-install-recommends bubblewrap\n$/);
    assert.deepEqual([code, lastLine(output)], [0, "1 passed, 0 failed"]);
  });

  it("tell whoever runs a bare `deno test` to add -P, with which it passes", async () => {
    const file = testFile(`it("a", () => void Deno.env.toObject());`);
    const test = (...flags: string[]) =>
      runProcess([Deno.execPath(), "test", "--no-check", "--config", CONFIG, ...flags, file], "");
    const bare = await test();
    assert.equal(bare.code, 1);
    assert.match(bare.errors, /-P/);
    assert.equal((await test("-P")).code, 0);
  });

  it("leave out tests for want of a tool, but not in CI", async () => {
    const { env } = host(allBut("gdb-multiarch"));
    const file = testFile(`it("a", () => {}); it("b", needs("gdb"), () => {});`);
    const { code, output } = await runScript("run_tests", { ...env, CI: "" }, file);
    assert.deepEqual([code, lastLine(output)], [0, "1 passed, 0 failed, 1 left out"]);
    assert.match(output, /for want of gdb-multiarch/);

    const strict = await runScript("run_tests", { ...env, CI: "true" }, file);
    assert.equal(strict.code, 1);
    assert.match(lastLine(strict.output)!, / 1 failed$/);
  });

  it("fail in CI when a test is skipped for any other reason", async () => {
    const file = testFile(`describe("d", () => { it("a", () => {}); it.skip("b", () => {}); });`);
    const { code, output } = await runScript(
      "run_tests",
      { ...host(ALL_COMMANDS).env, CI: "true" },
      file,
    );
    assert.deepEqual([code, lastLine(output)], [1, "1 passed, 0 failed, 1 left out"]);
  });

  it("stop a file that never ends", async () => {
    const endless = testFile(`it("a", () => { for (;;); });`);
    const env = { ...host(ALL_COMMANDS).env, TEST_BATCH_SECONDS: "0.1" };
    const { code, output, errors } = await runScript("run_tests", env, endless);
    assert.deepEqual([code, lastLine(output)], [1, "0 passed, 1 failed"]);
    assert.match(output, /was stopped after 0.1 s/);
    assert.equal(errors, `Failed: ${endless}\n`);
  });

  it("add up a folder's files, of which one does not load", async () => {
    const folder = Deno.makeTempDirSync({ dir: scratch });
    Deno.renameSync(testFile(`throw new Error("at the top");`), join(folder, "a_test.ts"));
    Deno.renameSync(testFile(`it("b", () => {});`), join(folder, "b_test.ts"));
    const { code, output } = await runScript("run_tests", host(ALL_COMMANDS).env, folder);
    assert.deepEqual([code, lastLine(output)], [1, "1 passed, 1 failed"]);
    assert.match(output, /at the top/);
  });

  it("give a folder's files one server, without the last group's sessions, and end it", async () => {
    const folder = Deno.makeTempDirSync({ dir: scratch });
    const support = (name: string) => import.meta.resolve(`../support/${name}.ts`);
    for (const name of ["a", "b"]) {
      const file = testFile(`
        import { Lab, metric } from "${support("client")}";
        import { sharedServer } from "${support("shared_server")}";
        describe("${name}", () => {
          const server = sharedServer();
          it("starts a session", async () => {
            await Lab.create(server);
            console.log("server", server.pid, "has", await metric(server, "sessions"));
          });
        });`);
      Deno.renameSync(file, join(folder, `${name}_test.ts`));
    }
    const { code, output } = await runScript("run_tests", host(ALL_COMMANDS).env, folder);
    assert.equal(code, 0, output);
    const [, pid] = /server (\d+)/.exec(output)!;
    assert.deepEqual(output.match(/server \d+ has \d+/g), Array(2).fill(`server ${pid} has 1`));
    assert.ok(!existsSync(`/proc/${pid}`));
  });

  it("fail when a path or a filter matches nothing", async () => {
    const { env } = host(ALL_COMMANDS);
    assert.match((await runScript("run_tests", env, "tests/none")).errors, /no file or folder/);
    const file = testFile(`it("a", () => {});`);
    const { code, errors } = await runScript("run_tests", env, file, "--filter", "none");
    assert.deepEqual([code, errors], [1, "No test was found.\n"]);
  });

  it("run only the case that TEST_CASE names", async () => {
    const file = testFile(`describe("d", () => { it("one", () => {}); it("two", () => x); });`);
    const env = { ...host(ALL_COMMANDS).env, TEST_CASE: "one" };
    const { code, output } = await runScript("run_tests", env, file);
    assert.deepEqual([code, lastLine(output)], [0, "1 passed, 0 failed"]);
  });

  it("count each test once, however deep it is nested", async () => {
    const file = testFile(`
      const fail = () => { throw new Error("<testcase name=\\"x\\">"); };
      describe("outer", () => {
        it("a", () => {});
        describe("inner", () => { it("b", () => {}); it("c", fail); });
      });
      describe("hook", () => { after(fail); it("d", () => {}); });`);
    const { code, output } = await runScript("run_tests", host(ALL_COMMANDS).env, file);
    assert.deepEqual([code, lastLine(output)], [1, "3 passed, 2 failed"]);
  });
});

// Installs a copy of the checkout in each documented way, and uses it from an unrelated folder.
import { cpSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { allExercises } from "../../src/exercises/mod.ts";
import { solutionOf, sourcesOf } from "../../src/toolchain/mod.ts";
import { VERSION } from "../../src/version.ts";
import { Clone, ENV, Member } from "../course/support.ts";
import { after, assert, before, describe, it } from "../support/bdd.ts";
import { ConsoleProcess, runProcess } from "../support/console_process.ts";
import { needs } from "../support/tools.ts";
import { CHECKOUT, zip } from "../toolchain/samples.ts";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));
const NOT_SOURCE = [".git", ".cache", "node_modules"];
const NPM_INSTALL = ["npm", "install", "--ignore-scripts", "--no-audit", "--prefer-offline"];
const read = (path: string) => Deno.readTextFileSync(join(ROOT, path));

async function run(cwd: string, ...command: string[]) {
  const { code, output, errors } = await runProcess(command, "", { cwd });
  assert.equal(code, 0, `${command.join(" ")}: ${errors}`);
  return output.trim();
}

describe("package.json", () => {
  it("agrees with the source on the version, and with CI on Deno's", () => {
    const { version, optionalDependencies } = JSON.parse(read("package.json"));
    assert.equal(version, VERSION);
    assert.deepEqual(
      new Set(read(".ci/run").match(/(?<=deno@)\S+/g)),
      new Set(
        Object.keys(optionalDependencies).filter((name) => name.startsWith("@deno/")).map((name) =>
          optionalDependencies[name]
        ),
      ),
    );
  });
});

describe("the installed command", needs("npm", "git", "gcc"), () => {
  let scratch: string, copy: string;
  /** The first install fills it, so only that one downloads the libraries. */
  let DENO_DIR: string;
  const folder = () => Deno.makeTempDirSync({ dir: scratch, prefix: "with space " });

  before(() => {
    scratch = Deno.makeTempDirSync();
    copy = join(folder(), "moslab");
    DENO_DIR = folder();
    cpSync(ROOT, copy, { recursive: true, filter: (path) => !NOT_SOURCE.includes(basename(path)) });
  });
  after(() => Deno.removeSync(scratch, { recursive: true }));

  async function servesRunsAndGrades(moslab: string, path = "/usr/bin:/bin") {
    const cwd = folder();
    const options = { cwd, env: { PATH: path, XDG_CACHE_HOME: folder(), DENO_DIR } };
    // Another project's settings in the working folder must not matter.
    Deno.writeTextFileSync(join(cwd, "deno.json"), '{"imports": {"hono": "./missing.ts"}}');
    Deno.copyFileSync(join(ROOT, "kernel/mos.elf"), join(cwd, "mos"));
    Deno.writeFileSync(join(cwd, "work.zip"), zip(CHECKOUT));

    const ran = await runProcess([moslab, "run", "mos"], "alloc 5000\nhalt\n", options);
    assert.match(ran.output, /alloc 5000: 0x03ffe000/, ran.errors);
    assert.equal(ran.code, 0);

    const stoodIn = await runProcess(
      [moslab, "qemu", "-kernel", "mos"],
      "alloc 5000\nhalt\n",
      options,
    );
    assert.deepEqual(stoodIn, ran);

    const graded = await runProcess([moslab, "grade", "--json", "work.zip"], "", options);
    assert.equal(graded.code, 0, graded.errors);
    assert.equal(JSON.parse(graded.output).score, 100);

    await using server = new ConsoleProcess([moslab, "serve", "--port=0", "--data=data"], options);
    await server.waitFor("\n");
    const [, url] = /^Listening on (\S+)/.exec(server.output)!;
    assert.match(await (await fetch(url)).text(), /src="assets\/lab.js"/, server.errors);
    assert.match(await (await fetch(`${url}/assets/lab.js`)).text(), /xterm/);
    const { id } = await (await fetch(`${url}/api/sessions`, { method: "POST" })).json();
    const block = await fetch(`${url}/api/sessions/${id}/alloc?size=5000`, { method: "POST" });
    assert.equal((await block.json()).address, "0x03ffe000");
    server.kill("SIGTERM");
    assert.equal((await server.exit()).code, 0);
  }

  /** Each exercise's own solution is pushed, and each boots as a session. */
  async function gradesEveryExercise(moslab: string) {
    await using server = new ConsoleProcess([moslab, "serve", "--port=0", "--data=data"], {
      cwd: folder(),
      env: { PATH: "/usr/bin:/bin", DENO_DIR, ...ENV },
    });
    await server.waitFor("\n");
    const admin = Member.admin({ url: /^Listening on (\S+)/.exec(server.output)![1] });
    const [student] = await admin.enrol("ada");
    for (const { id, build } of allExercises()) {
      await admin.assign(id, { exercise: id });
      const clone = new Clone();
      await clone.git("init");
      await clone.git("remote", "add", "origin", student.remote());
      const solution = await solutionOf(build);
      await clone.commit({ ...sourcesOf(solution), ...solution.data });
      await clone.push(id);
      await admin.untilGraded();
      assert.equal((await admin.gradeOf(student, id)).score, 100, id);
      const session = await admin.send("POST", `sessions?exercise=${id}`);
      assert.equal(session.status, 201, `${id}: ${JSON.stringify(session.body)}`);
    }
    server.kill("SIGTERM");
    await server.exit();
  }

  it("works from `npm pack`, installed globally, and grades a push to every exercise", async () => {
    const prefix = folder();
    const tarball = await run(copy, "npm", "pack", "--silent", "--pack-destination", prefix);
    await run(prefix, ...NPM_INSTALL, "--global", "--prefix", prefix, `./${tarball}`);
    await servesRunsAndGrades(join(prefix, "bin/moslab"));
    await gradesEveryExercise(join(prefix, "bin/moslab"));
  });

  it("works from a git URL, installed in a project", async () => {
    const identity = ["-c", "user.name=test", "-c", "user.email=test@localhost"];
    await run(copy, "git", "init");
    await run(copy, "git", "add", ".");
    await run(copy, "git", ...identity, "commit", "--no-gpg-sign", "--no-verify", "-m", "copy");
    const project = folder();
    Deno.writeTextFileSync(join(project, "package.json"), "{}");
    await run(project, ...NPM_INSTALL, `git+${pathToFileURL(copy)}`);
    await servesRunsAndGrades(join(project, "node_modules/.bin/moslab"));
  });

  it("works from `deno install -g`", async () => {
    const root = folder();
    const flags = ["-g", "-A", "--name", "moslab", "--config", "deno.json", "--root", root];
    await run(copy, Deno.execPath(), "install", ...flags, "main.ts");
    Deno.symlinkSync(Deno.execPath(), join(root, "deno"));
    await servesRunsAndGrades(join(root, "bin/moslab"), `${root}:/usr/bin:/bin`);
  });
});

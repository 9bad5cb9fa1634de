// The tools really die here: each case builds in a process whose PATH leads to a script of its own.
import { join } from "node:path";
import { findCommand } from "../../scripts/tools.ts";
import { Toolchain } from "../../src/toolchain/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { needs } from "../support/tools.ts";
import { source } from "./samples.ts";

const GCC = "mipsel-linux-gnu-gcc";
const BASICS = ["sh", "env", "timeout", "tar", "cat", "mktemp", "rm", "readlink", "dirname"];

/** `body` sees `toolchain`, `bin`, and `build(text)`, which gives "built", a place or an error code. */
async function withScripts(scripts: Record<string, string>, body: string, tools: string[] = []) {
  const bin = Deno.makeTempDirSync();
  try {
    for (const name of [...BASICS, ...tools]) Deno.symlinkSync(findCommand(name)!, join(bin, name));
    for (const [name, text] of Object.entries(scripts)) {
      const script = `#!/bin/sh\nreal=${findCommand(GCC)} bin=${bin}\n${text}\n`;
      Deno.writeTextFileSync(join(bin, name), script, { mode: 0o755 });
    }
    const program = `
      import { Toolchain } from "${import.meta.resolve("../../src/toolchain/mod.ts")}";
      import { ALLOCATOR, source } from "${import.meta.resolve("./samples.ts")}";
      const bin = "${bin}", toolchain = await Toolchain.detect();
      const build = async (text = ALLOCATOR) => toolchain.build(await source(text, "mine.c")).then(
        ({ ok, diagnostics: [first] }) => ok ? "built" : first.line + ":" + first.column,
        ({ kind, code }) => kind + " " + code,
      );
      console.log(JSON.stringify(await (async () => { ${body} })()));
    `;
    const { stdout } = await new Deno.Command(Deno.execPath(), {
      args: ["eval", program],
      cwd: import.meta.dirname,
      env: { PATH: bin },
      stderr: "inherit",
    }).output();
    return JSON.parse(new TextDecoder().decode(stdout));
  } finally {
    Deno.removeSync(bin, { recursive: true });
  }
}

/** gcc starts cc1 and as through `child`, and the linker is `linker`. */
const faulty = (fault: { driver?: string; child?: string; linker?: string }) => ({
  [GCC]: `
    case "$*" in
      -print-prog-name=ld) echo $bin/linker; exit ;;
      *mine.c*) [ -e $bin/broken ] && { ${
    fault.driver ?? ":"
  }; set -- -wrapper $bin/child "$@"; } ;;
    esac
    exec $real "$@"`,
  child: `${fault.child ?? ":"}\nexec "$@"`,
  linker: `
    [ -e $bin/broken -a -e submission.o ] && { ${fault.linker ?? ":"}; }
    exec $($real -print-prog-name=ld) "$@"`,
});

function killDescendants(command: RegExp, pid = Deno.pid) {
  try {
    if (command.test(Deno.readTextFileSync(`/proc/${pid}/cmdline`))) Deno.kill(pid, "SIGKILL");
    for (const { name } of Deno.readDirSync(`/proc/${pid}/task`)) {
      const children = Deno.readTextFileSync(`/proc/${pid}/task/${name}/children`).match(/\d+/g);
      for (const child of children ?? []) killDescendants(command, Number(child));
    }
  } catch {
    // It has ended meanwhile.
  }
}

describe("a failure of the tools", needs("gcc"), () => {
  const faults = {
    "a killed driver": { driver: "kill -KILL $$" },
    "a killed cc1": { child: "kill -KILL $$" },
    "a cc1 that crashes": { child: "kill -SEGV $$" },
    "a cc1 that cannot start": { driver: 'exec $real -wrapper $bin/absent "$@"' },
    "a driver that fails without a word": { driver: "exit 1" },
    "a killed linker": { linker: "kill -TERM $$" },
    "a killed build script": { driver: "kill -KILL $PPID" },
  };
  for (const [name, fault] of Object.entries(faults)) {
    it(`is ours, and is not cached: ${name}`, async () => {
      const outcomes = await withScripts(
        faulty(fault),
        `Deno.writeTextFileSync(bin + "/broken", "");
         const first = await build();
         Deno.removeSync(bin + "/broken");
         return [first, await build()];`,
      );
      assert.deepEqual(outcomes, ["unavailable compiler_failed", "built"]);
    });
  }

  it("is ours when the real cc1 is killed in the middle of its work", async () => {
    const toolchain = await Toolchain.detect();
    const levels = Array.from({ length: 14 }, (_, n) => `#define M${n + 1} ${`M${n} `.repeat(10)}`);
    const endless = await source(["#define M0", ...levels, "M14"].join("\n"), "endless.c");
    const killer = setInterval(() => killDescendants(/cc1\0.*\0endless\.c\0/s), 20);
    try {
      const message = /Killed signal terminated program cc1/;
      await assert.rejects(toolchain.build(endless), { code: "compiler_failed", message });
    } finally {
      clearInterval(killer);
    }
  });

  it("is tried again at once", async () => {
    const outcome = await withScripts(
      faulty({ child: "rm $bin/broken; kill -KILL $$" }),
      `Deno.writeTextFileSync(bin + "/broken", "");
       return [await build(), (await Array.fromAsync(Deno.readDir(bin))).some((f) => f.name === "broken")];`,
    );
    assert.deepEqual(outcome, ["built", false]);
  });

  it("is ours when a damaged compiler rejects every source", async () => {
    const outcome = await withScripts(
      {
        [GCC]: `[ "$1" = -v ] && exit
        [ -e $bin/broken ] && set -- -Dint=damaged "$@"
        exec $real "$@"`,
      },
      `Deno.writeTextFileSync(bin + "/broken", "");
       return [await build(), toolchain.status.available];`,
    );
    assert.deepEqual(outcome, ["unavailable compiler_failed", false]);
  });

  it("is ours while the compiler is gone, and ends when it is back", async () => {
    const outcomes = await withScripts(
      { [GCC]: 'exec $real "$@"' },
      `Deno.renameSync(bin + "/${GCC}", bin + "/away");
       const first = await build();
       Deno.renameSync(bin + "/away", bin + "/${GCC}");
       return [first, await build()];`,
    );
    assert.deepEqual(outcomes, ["unavailable no_compiler", "built"]);
  });

  it("shows in the trial build at start", async () => {
    const status = await withScripts({ [GCC]: "kill -SEGV $$" }, "return toolchain.status;");
    assert.equal(status.available, false);
    assert.match(status.reason, /the trial build with .*gcc did not succeed: .*status 139/);
  });

  it("cannot be feigned by the source", async () => {
    const text = "#error gcc: fatal error: Killed signal terminated program cc1";
    const scripts = { [GCC]: 'exec $real "$@"' };
    assert.equal(await withScripts(scripts, `return build("${text}");`), "1:2");
  });
});

describe("a sandbox that stops working", needs("gcc", "bwrap"), () => {
  it("is waited for, and not done without", async () => {
    const bwrap = `[ -e $bin/broken ] && kill -KILL $$\nexec ${findCommand("bwrap")} "$@"`;
    const [sandboxed, ...outcomes] = await withScripts(
      { bwrap },
      `const { sandboxed } = toolchain.status;
       Deno.writeTextFileSync(bin + "/broken", "");
       const first = await build();
       Deno.removeSync(bin + "/broken");
       return [sandboxed, first, await build()];`,
      [GCC],
    );
    // Some containers allow no sandbox from the start.
    assert.deepEqual(outcomes, [sandboxed ? "unavailable no_sandbox" : "built", "built"]);
  });
});

describe("other compilers", needs("gcc", "bwrap"), () => {
  const compilers = {
    "GCC 10, which has no flag for columns": {
      [GCC]: `case "$*" in *-fdiagnostics-column-unit=*) echo unrecognized >&2; exit 1 ;; esac
        exec $real -fdiagnostics-column-unit=byte "$@"`,
    },
    "a wrapper that needs programs which the sandbox lacks": {
      [GCC]: 'mktemp -u >&2 && exec $real "$@"',
    },
    "the course's big-endian mips-linux-gnu-gcc": {
      "mips-linux-gnu-gcc": 'case "$*" in *-EL*) ;; *) set -- -EB "$@" ;; esac\nexec $real "$@"',
    },
  };
  for (const [name, scripts] of Object.entries(compilers)) {
    it(`include ${name}`, async () => {
      const [title, ...outcomes] = await withScripts(
        scripts,
        `return [toolchain.compiler, await build(), await build("\\t/* 页 */ int x = y;")];`,
        ["bwrap"],
      );
      assert.match(title, /^mips(el)?-linux-gnu-gcc \d+\.\d+/);
      assert.deepEqual(outcomes, ["built", "1:18"]);
    });
  }
});

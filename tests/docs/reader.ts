// Somebody who types a page's commands into a shell, and compares what comes with what it shows.
import { Buffer } from "node:buffer";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { assert } from "../support/bdd.ts";
import { ConsoleProcess } from "../support/console_process.ts";
import { examplesOf, ROOT, shows } from "./markdown.ts";

/** Set it to follow the guides with an installed package. */
const MOSLAB = Deno.env.get("MOSLAB_COMMAND") ?? join(ROOT, "bin/moslab");
const END = /\0(\d+)\n$/;

function freePort(): number {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}

/** Stand-ins that keep a reader on this computer, and that type the password. */
function programsFor(port: number): Record<string, string> {
  return {
    moslab: `[ "$1" = serve ] && set -- "$@" --port ${port}\nexec "${MOSLAB}" "$@"`,
    npx: 'shift 2\nexec deno "$@"',
    password: `case "$1" in
      *admin@*) echo "$MOSLAB_ADMIN_TOKEN" ;;
      *) grep -h ^22371001, "$READER_FOLDER"/*tokens.csv | cut -d, -f5 ;;
    esac`,
  };
}

export class Reader implements AsyncDisposable {
  readonly folder = Deno.makeTempDirSync({ prefix: "moslab-docs-" });
  readonly #shell: ConsoleProcess;

  constructor(readonly port = freePort()) {
    const programs = join(this.folder, ".bin");
    mkdirSync(programs);
    for (const [name, text] of Object.entries(programsFor(port))) {
      writeFileSync(join(programs, name), `#!/bin/sh\n${text}\n`, { mode: 0o755 });
    }
    this.write({
      ".bin/gitconfig": "[user]\nname = Student\nemail = student@example.edu\n",
      ".bin/.curlrc": "no-progress-meter\n",
    });
    const env = {
      PATH: [programs, dirname(Deno.execPath()), Deno.env.get("PATH")].join(":"),
      LC_ALL: "C.UTF-8",
      LANGUAGE: "",
      NO_COLOR: "1",
      CURL_HOME: programs,
      GIT_ASKPASS: join(programs, "password"),
      GIT_CONFIG_GLOBAL: join(programs, "gitconfig"),
      MOSLAB: ROOT,
      MOSLAB_URL: `http://127.0.0.1:${port}`,
      MOSLAB_TOKEN: "",
      MOSLAB_ADMIN_TOKEN: "",
      MOSLAB_CLASS_TOKEN: "",
      READER_FOLDER: this.folder,
    };
    this.#shell = new ConsoleProcess(["bash"], { cwd: this.folder, env });
  }

  /** The files that a page takes its reader to have. */
  write(files: Record<string, string>, folder = "."): void {
    for (const [path, text] of Object.entries(files)) {
      const target = join(this.folder, folder, path);
      mkdirSync(dirname(target), { recursive: true });
      writeFileSync(target, text);
    }
  }

  async follow(markdown: string): Promise<void> {
    const onLoopback = markdown.replace(/lab\.example\.edu|0\.0\.0\.0/g, "127.0.0.1");
    const examples = examplesOf(onLoopback.replaceAll(":8000", `:${this.port}`));
    assert.ok(examples.length > 0);
    for (const { command, shown } of examples) {
      // A grade below 100 has the exit status 1.
      const highestStatus = command.startsWith("moslab grade") ? 1 : 0;
      const printed = command.endsWith("&")
        ? await this.#serve(command)
        : await this.run(command, highestStatus);
      assert.ok(shows(shown, printed), `$ ${command}\nprinted:\n${printed}\nand not:\n${shown}`);
    }
  }

  /** Gives all that the command prints. */
  async run(command: string, highestStatus = 0): Promise<string> {
    const shell = this.#shell;
    shell.output = "";
    await shell.type(`{ ${command}\n} 2>&1 </dev/null; printf '\\0%d\\n' $?\n`);
    assert.ok(await shell.reaches(() => END.test(shell.output)), `${command} did not end.`);
    const printed = Buffer.from(shell.output.replace(END, ""), "latin1").toString();
    const status = Number(END.exec(shell.output)![1]);
    assert.ok(status <= highestStatus, `${command} exited with ${status}:\n${printed}`);
    return printed;
  }

  /** A server writes to the shell's standard error, apart from the commands that follow it. */
  async #serve(command: string): Promise<string> {
    const shell = this.#shell;
    shell.errors = "";
    await shell.type(`${command.slice(0, -1)} >&2 </dev/null &\n`);
    await shell.waitFor("passed.\n", "errors");
    return shell.errors;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#shell.type("kill -9 $(jobs -p) 2>/dev/null; wait; exit\n");
    await this.#shell.exit();
    await this.#shell[Symbol.asyncDispose]();
    Deno.removeSync(this.folder, { recursive: true });
  }
}

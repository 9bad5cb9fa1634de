import { cpSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { assert, before, describe, it } from "../support/bdd.ts";
import { ConsoleProcess, runProcess } from "../support/console_process.ts";
import { buildGuest, scratchFolder } from "../support/guest.ts";
import { needs } from "../support/tools.ts";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));

describe("bin/moslab qemu", needs("gcc"), () => {
  const copy = `${scratchFolder()}/with space`;
  const cache = scratchFolder();
  const path = `${Deno.execPath().replace(/\/[^/]*$/, "")}:${Deno.env.get("PATH")}`;
  const env = { XDG_CACHE_HOME: cache, PATH: path };
  const command = [`${copy}/bin/moslab`, "qemu"];
  let kernel: string;

  const qemu = (...flags: string[]) => runProcess([...command, ...flags], "", { env });
  const bundles = () =>
    Array.from(Deno.readDirSync(`${cache}/moslab/qemu${Deno.realPathSync(copy)}`))
      .filter(({ isDirectory }) => isDirectory).length;

  before(async () => {
    kernel = (await buildGuest({ c: 'void main(void) { put_text("hi"); }' })).path;
    for (const name of ["bin", "src", "main.ts"]) {
      cpSync(ROOT + name, `${copy}/${name}`, { recursive: true });
    }
    Deno.writeTextFileSync(`${copy}/deno.json`, "{}");
  });

  it("builds one bundle, and then needs only that", async () => {
    assert.deepEqual(await qemu("-kernel", kernel), { code: 0, output: "hi", errors: "" });
    Deno.renameSync(`${copy}/main.ts`, `${copy}/away.ts`);
    assert.deepEqual(await qemu("-kernel", kernel), { code: 0, output: "hi", errors: "" });
    assert.match((await qemu("--help")).output, /^Usage: moslab qemu/);
    assert.equal((await qemu("-kernel", "absent")).code, 2);
    Deno.renameSync(`${copy}/away.ts`, `${copy}/main.ts`);
    assert.equal(bundles(), 1);
  });

  it("loads the gdb stub from the bundle", async () => {
    const flags = ["-kernel", kernel, "-gdb", "tcp::0", "-S"];
    await using machine = new ConsoleProcess([...command, ...flags], { env });
    await machine.waitFor("Waiting for gdb", "errors");
  });

  it("builds another when a source has changed", async () => {
    const file = `${copy}/src/cli/qemu.ts`;
    Deno.writeTextFileSync(file, Deno.readTextFileSync(file).replace("Usage:", "Changed:"));
    assert.match((await qemu("--help")).output, /^Changed: moslab qemu/);
    assert.equal(bundles(), 2);
  });

  it("runs from the sources where it can keep no bundle", async () => {
    const options = { env: { ...env, XDG_CACHE_HOME: kernel, DENO_DIR: scratchFolder() } };
    const result = await runProcess([...command, "-kernel", kernel], "", options);
    assert.deepEqual(result, { code: 0, output: "hi", errors: "" });
  });
});

// Runs the server with only the permissions that its options call for. A task's own flags are
// fixed, and could not follow --host, --port or --data.
import { existsSync, readdirSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { ENVIRONMENT, parseServeOptions, stateFolder, usage } from "../src/cli/serve_options.ts";
import { LabError } from "../src/errors.ts";
import { buildWebFiles } from "../src/http/web_assets.ts";
import { defaultCacheFolder } from "../src/toolchain/cache.ts";
import { findCompilers } from "../src/toolchain/compilers.ts";
import { Toolchain } from "../src/toolchain/mod.ts";
import { offerTools } from "./install.ts";
import { missingToServe, toolPath } from "./tools.ts";

const ROOT = fileURLToPath(new URL("../", import.meta.url));

/** Deno splits a permission's list at every comma, so a path with one gives way to a folder above. */
function allow(permission: string, values: string[]): string {
  const whole = values.map((value) => value.replace(/[^/]*,.*/s, ""));
  return `--allow-${permission}=${whole.join(",")}`;
}

/** An exercise is loaded from where it really lies. */
function withLinkTargets(folder: string): string[] {
  const inside = existsSync(`${folder}/.`)
    ? readdirSync(folder).map((name) => join(folder, name))
    : [];
  const exercises = inside.filter((path) => existsSync(join(path, "exercise.ts")));
  return [folder, ...[folder, ...exercises].filter(existsSync).map((path) => realpathSync(path))];
}

async function permissionsFor(args: string[]): Promise<string[]> {
  const { host, port, courseAt, data = stateFolder(), exercises } = parseServeOptions(args);
  const { available, sandboxed } = (await Toolchain.detect()).status;
  const cache = [defaultCacheFolder() ?? []].flat();
  // The cache goes by the times of the compiler's files.
  const compiler = (await findCompilers().next()).value?.files ?? [];
  return [
    allow("net", [
      `${host.includes(":") ? `[${host}]` : host}:${port}`,
      ...courseAt ? [courseAt.host] : [],
    ]),
    allow("read", [ROOT, data, ...cache, ...compiler, ...exercises.flatMap(withLinkTargets)]),
    allow("write", [data, ...cache]),
    allow("env", ENVIRONMENT),
    allow("run", [available && sandboxed ? "bwrap" : "sh", ...toolPath("git") ? ["git"] : []]),
    allow("sys", ["statfs"]),
    "--no-prompt",
  ];
}

async function start(args: string[]): Promise<number> {
  if (args.includes("--help") || args.includes("-h")) {
    console.log(usage);
    return 0;
  }
  parseServeOptions(args); // A mistake in them is named before anything is installed.
  await offerTools(missingToServe());
  // The server may not run the bundler, so the page is built first.
  const page = buildWebFiles().catch((error) => console.error(`moslab: ${error.message}`));
  const [permissions] = await Promise.all([permissionsFor(args), page]);
  const server = new Deno.Command(Deno.execPath(), {
    args: ["run", ...permissions, `${ROOT}main.ts`, "serve", ...args],
    // Deno lets a process with a short --allow-run list start nothing while LD_* is set.
    clearEnv: true,
    env: Object.fromEntries(
      Object.entries(Deno.env.toObject()).filter(([name]) => !/^(DY)?LD_/.test(name)),
    ),
  }).spawn();
  for (const signal of ["SIGINT", "SIGTERM"] as const) {
    Deno.addSignalListener(signal, () => server.kill(signal));
  }
  return (await server.status).code;
}

try {
  // npm users put `--` before a task's flags.
  Deno.exit(await start(Deno.args[0] === "--" ? Deno.args.slice(1) : Deno.args));
} catch (error) {
  if (!(error instanceof LabError)) throw error;
  console.error(`moslab: ${error.message}`);
  Deno.exit(2);
}

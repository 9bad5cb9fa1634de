import { fileURLToPath } from "node:url";
import { runProcess } from "../support/console_process.ts";
import { scratchFolder } from "../support/guest.ts";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));

async function npm(cwd: string, ...args: string[]) {
  const { code, output, errors } = await runProcess(["npm", ...args], "", { cwd });
  if (code !== 0) throw new Error(`npm ${args[0]} failed: ${errors}`);
  return output.trim();
}

/** Installs this checkout's package as a user would, with a cache of its own. Returns the command. */
export async function installMoslab() {
  const prefix = scratchFolder();
  const tarball = await npm(ROOT, "pack", "--silent", "--pack-destination", prefix);
  await npm(prefix, "install", "--global", "--no-audit", "--prefix", prefix, `./${tarball}`);
  return { path: `${prefix}/bin/moslab`, env: { XDG_CACHE_HOME: scratchFolder() } };
}

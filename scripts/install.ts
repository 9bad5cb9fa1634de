// Installs missing tools from Debian's packages, or names the packages where it cannot.
import { findCommand, type Tool, toolPath, TOOLS } from "./tools.ts";

/** Without a network, apt should give up in seconds, not minutes. */
const PATIENCE = ["-o", "Acquire::Retries=0", "-o", "Acquire::http::Timeout=10"];

function packagesOf(tools: Tool[]): string[] {
  return tools.flatMap((tool) => TOOLS[tool].packages);
}

/** The words that run apt-get as root here, if there is a way. */
function aptCommand(): string[] | undefined {
  if (!findCommand("apt-get")) return undefined;
  const apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-y", "-qq", ...PATIENCE];
  if (Deno.uid() === 0) return apt;
  if (!findCommand("sudo")) return undefined;
  return ["sudo", ...Deno.stdin.isTerminal() ? [] : ["--non-interactive"], ...apt];
}

async function succeeds([command, ...args]: string[]): Promise<boolean> {
  return (await new Deno.Command(command, { args, stdout: "null" }).spawn().status).success;
}

/** Returns whether all of `wanted` are there afterwards. */
export async function installTools(wanted: Tool[]): Promise<boolean> {
  const missing = (): Tool[] => wanted.filter((tool) => !toolPath(tool));
  if (missing().length === 0) return true;

  const apt = aptCommand();
  if (apt) {
    console.error(`Installing Debian packages with apt-get: ${packagesOf(missing()).join(" ")}`);
    const install = (tools: Tool[]): Promise<boolean> =>
      succeeds([...apt, "install", "--no-install-recommends", ...packagesOf(tools)]);
    const updated = await succeeds([...apt, "update"]);
    // One package that a Debian derivative lacks should not keep the others out.
    if (!await install(missing()) && updated) {
      for (const tool of missing()) await install([tool]);
    }
  }
  if (missing().length > 0) explainMissing(missing());
  return missing().length === 0;
}

/** Asks first, if there is somebody to ask. `MOSLAB_INSTALL=no` declines beforehand. */
export async function offerTools(missing: Tool[]): Promise<void> {
  if (missing.length === 0) return;
  const question = `moslab needs ${packagesOf(missing).join(", ")}. Install with apt-get? [Y/n]`;
  const answer = Deno.env.get("MOSLAB_INSTALL") ??
    (Deno.stdin.isTerminal() && aptCommand() ? prompt(question) ?? "no" : "yes");
  if (/^\s*(y|1|true|$)/i.test(answer)) await installTools(missing);
  else explainMissing(missing);
}

function explainMissing(tools: Tool[]): void {
  const commands = tools.map((tool) => TOOLS[tool].command).join(", ");
  console.error(
    `Not installed: ${commands}. On Debian, as root: apt-get install ${
      packagesOf(tools).join(" ")
    }`,
  );
}

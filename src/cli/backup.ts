import { join } from "node:path";
import { backUpAll } from "../course/mod.ts";
import { parseArguments, usageError } from "./arguments.ts";
import { stateFolder } from "./serve_options.ts";

export const usage = `Usage: moslab backup TARGET [--data FOLDER]

Copies a server's data as it is at one moment, while the server runs or after it has stopped.
TARGET is a new or empty folder, which only its owner can read. To restore, serve with it as --data.

  --data FOLDER   the server's folder (~/.local/state/moslab/server)`;

export async function main(args: string[]): Promise<number> {
  const { values, positionals } = parseArguments(args, { data: { type: "string" } });
  const [target] = positionals;
  if (positionals.length !== 1 || target === "") {
    throw usageError("backup needs one TARGET, the folder to make.");
  }
  const data = values.data ?? join(stateFolder(), "server");
  await backUpAll(data, target);
  console.log(`Copied ${data} to ${target}.`);
  return 0;
}

import { join } from "node:path";
import { LabError } from "../errors.ts";
import { type RunningServer, startServer } from "../http/mod.ts";
import { addOwnExercises } from "./own_exercises.ts";
import { parseServeOptions, type ServeOptions, stateFolder } from "./serve_options.ts";

export { usage } from "./serve_options.ts";

export async function main(args: string[]): Promise<number> {
  const options = parseServeOptions(args);
  await addOwnExercises(options.exercises);
  const stopped = Promise.withResolvers<void>();
  for (const signal of ["SIGINT", "SIGTERM"] as const) {
    Deno.addSignalListener(signal, () => stopped.resolve());
  }
  const { data } = options;
  const server = await (data ? startServer({ ...options, data }) : startInStateFolder(options));
  console.log(`Listening on ${server.url}`);
  if (server.compiler) console.error(`moslab: The trial build with ${server.compiler} passed.`);
  for (const warning of server.warnings) console.error(`moslab: ${warning}`);
  await stopped.promise;
  await server.stop();
  return 0;
}

/** A second server on the same computer gets the next folder. */
async function startInStateFolder(options: ServeOptions): Promise<RunningServer> {
  const first = join(stateFolder(), options.node ?? "server");
  for (let number = 1;; number++) {
    const data = number === 1 ? first : `${first}-${number}`;
    try {
      const server = await startServer({ ...options, data });
      server.warnings.push(`Sessions and grades are kept in ${data}.`);
      return server;
    } catch (error) {
      if (!(error instanceof LabError && error.code === "data_in_use")) throw error;
    }
  }
}

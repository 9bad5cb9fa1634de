// `moslab serve`, with a course that reads the time from the file that the first argument names.
import { parseServeOptions } from "../../src/cli/serve_options.ts";
import { startServer } from "../../src/http/mod.ts";

const [file, ...args] = Deno.args;
const options = parseServeOptions(args);
const clock = () => Number(Deno.readTextFileSync(file));
const { url } = await startServer({ ...options, data: options.data!, clock });
console.log(`Listening on ${url}`);

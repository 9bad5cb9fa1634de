// Installs what a server needs, and makes a trial build: `deno task setup`.
import { Toolchain } from "../src/toolchain/mod.ts";
import { installTools } from "./install.ts";
import { missingToServe } from "./tools.ts";

if (!await installTools(missingToServe())) Deno.exit(1);

const { status, compiler } = await Toolchain.detect();
if (status.reason) {
  console.error(status.reason);
  Deno.exit(1);
}
console.log(`The compiler and its sandbox are ready: a trial build passed with ${compiler}.`);

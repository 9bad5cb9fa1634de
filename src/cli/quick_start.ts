// What bin/moslab bundles for `moslab qemu`. It keeps the generated interpreter beside the bundle.
import { engineCode, frameUsage, useEngineCode } from "../machine/mod.ts";
import { main } from "./mod.ts";
import * as qemu from "./qemu.ts";

// The code has the size of the memory in it.
const path = `${import.meta.dirname}/engines-${frameUsage().limitBytes}.wasm`;

try {
  useEngineCode(Deno.readFileSync(path));
} catch {
  keep(engineCode());
}
Deno.exit(await main(Deno.args, { qemu }));

function keep(code: Uint8Array<ArrayBuffer>): void {
  useEngineCode(code);
  try {
    Deno.writeFileSync(`${path}.${Deno.pid}`, code);
    Deno.renameSync(`${path}.${Deno.pid}`, path);
  } catch { /* The next run generates it again. */ }
}

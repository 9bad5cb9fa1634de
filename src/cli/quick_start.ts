// How a bundle of bin/moslab starts. It keeps the generated interpreter beside the bundle.
import { engineCode, frameUsage, useEngineCode } from "../machine/mod.ts";
import { main } from "./mod.ts";

export async function quickStart(commands: Parameters<typeof main>[1]): Promise<never> {
  // The code has the size of the memory in it.
  const path = `${import.meta.dirname}/engines-${frameUsage().limitBytes}.wasm`;
  try {
    useEngineCode(Deno.readFileSync(path));
  } catch {
    keep(engineCode(), path);
  }
  Deno.exit(await main(Deno.args, commands));
}

function keep(code: Uint8Array<ArrayBuffer>, path: string): void {
  useEngineCode(code);
  try {
    Deno.writeFileSync(`${path}.${Deno.pid}`, code);
    Deno.renameSync(`${path}.${Deno.pid}`, path);
  } catch { /* The next run generates it again. */ }
}

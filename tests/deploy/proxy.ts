import { userInfo } from "node:os";
import { fileURLToPath } from "node:url";
import { until } from "../support/client.ts";
import { ConsoleProcess } from "../support/console_process.ts";
import { toolPath } from "../support/tools.ts";

const CONFIG = fileURLToPath(new URL("../../deploy/haproxy.cfg", import.meta.url));

export type Proxy = Awaited<ReturnType<typeof startProxy>>;

export function freePort() {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}

/** Runs deploy/haproxy.cfg as it is shipped, with the lab under /os/. */
export async function startProxy(a: { url: string }, b: { url: string }, env = {}) {
  const origin = `http://127.0.0.1:${freePort()}`;
  const proxy = new ConsoleProcess([toolPath("haproxy")!, "-db", "-n", "500", "-f", CONFIG], {
    env: {
      USER: Deno.uid() === 0 ? "root" : userInfo().username,
      MOSLAB_LISTEN: new URL(origin).host,
      MOSLAB_PREFIX: "/os/",
      MOSLAB_NODE_A: new URL(a.url).host,
      MOSLAB_NODE_B: new URL(b.url).host,
      ...env,
    },
  });
  for (const node of ["a", "b"]) {
    await until(() => {
      if (proxy.code !== undefined) throw new Error(proxy.errors);
      return fetch(`${origin}/os/healthz`, { headers: { "moslab-node": node } })
        .then(async (answer) => await answer.text() && answer.ok, () => false);
    });
  }
  return Object.assign(proxy, { origin });
}

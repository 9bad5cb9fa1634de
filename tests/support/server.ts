import { fileURLToPath } from "node:url";

const MAIN = fileURLToPath(new URL("../../main.ts", import.meta.url));
const NO_TOKENS = { MOSLAB_CLASS_TOKEN: "", MOSLAB_ADMIN_TOKEN: "" };

export const ADMIN_TOKEN = "admin-token-for-tests";
export const ENV = { MOSLAB_ADMIN_TOKEN: ADMIN_TOKEN };
export const AS_ADMIN = { authorization: `Bearer ${ADMIN_TOKEN}` };

export interface TestServer extends AsyncDisposable {
  /** Without a slash at its end. */
  url: string;
  data: string;
  pid: number;
  /** All that it has written to stdout and stderr. */
  log(): string;
  /** Shuts it down in good order, and removes its data folder unless the caller gave one. */
  stop(): Promise<number>;
  /** Like `stop`, with SIGKILL. */
  kill(): Promise<number>;
}

export interface ServerSetup {
  args?: string[];
  data?: string;
  env?: Record<string, string>;
  /** What to give `deno` in place of `run -A main.ts serve`. */
  command?: string[];
}

/** Runs the real command in a child process, on a free port unless `args` names one. */
export async function startServer(setup: ServerSetup = {}): Promise<TestServer> {
  const data = setup.data ?? await Deno.makeTempDir({ prefix: "moslab-test-" });
  const command = setup.command ?? ["run", "-A", MAIN, "serve"];
  const child = new Deno.Command(Deno.execPath(), {
    args: [...command, "--port", "0", "--data", data, ...setup.args ?? []],
    env: { NO_COLOR: "1", ...NO_TOKENS, ...setup.env },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  }).spawn();

  let log = "";
  const listening = Promise.withResolvers<string>();
  const read = async (stream: ReadableStream<Uint8Array<ArrayBuffer>>) => {
    for await (const text of stream.pipeThrough(new TextDecoderStream())) {
      const url = /^Listening on (\S+)\n/m.exec(log += text)?.[1];
      if (url) listening.resolve(url);
    }
  };
  let running = true;
  const ended = Promise.all([child.status, read(child.stdout), read(child.stderr)])
    .then(async ([{ code }]) => {
      running = false;
      if (!setup.data) await Deno.remove(data, { recursive: true });
      listening.reject(new Error(`The server ended with status ${code}:\n${log}`));
      return code;
    });
  const end = (signal: Deno.Signal) => {
    if (running) child.kill(signal);
    return ended;
  };
  return {
    url: await listening.promise,
    data,
    pid: child.pid,
    log: () => log,
    stop: () => end("SIGTERM"),
    kill: () => end("SIGKILL"),
    [Symbol.asyncDispose]: async () => void await end("SIGKILL"),
  };
}

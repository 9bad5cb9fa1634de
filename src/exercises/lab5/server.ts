// Lab 5's two envs. The client is envs[0] and the file server envs[1], as the library expects.
import {
  callInProgram,
  type Env,
  fileSystemIn,
  type Kernel,
  lacking,
  restAt,
  runEnv,
  runToRest,
  startEnv,
} from "moslab";
import { DISK_FILES } from "./disk.ts";

export const CLIENT = "client";
export const SERVER = "server";

/** The server rests before its `main`, rests between two requests, or takes requests. */
type Phase = "unstarted" | "paused" | "serving";

function progressOf(kernel: Kernel): { phase: Phase } {
  return kernel.remembered<{ phase: Phase }>("server", { phase: "unstarted" });
}

/** `subject` answers for a crash on the way, unless a trace finds another function. */
export function clientAtRest(kernel: Kernel, subject: string): Env {
  if (!(CLIENT in kernel.progress.envs)) {
    startEnv(kernel, CLIENT);
    restAt(kernel, startEnv(kernel, SERVER, "fs_serv"), "main");
  }
  return runToRest(kernel, CLIENT, subject);
}

/** The server is current and can be made to call its functions. It may not have read the disk. */
export function serverAtRest(kernel: Kernel, subject: string): Env {
  clientAtRest(kernel, subject);
  const progress = progressOf(kernel);
  if (progress.phase === "serving") {
    restAt(kernel, kernel.env(SERVER), "ipc_recv");
    // It refuses this request, and comes round to wait for the next.
    callInProgram(kernel, CLIENT, "fsipc_close", [-1]);
    progress.phase = "paused";
  }
  return runToRest(kernel, SERVER, subject);
}

/** The same, once it has read the super block and the bitmap. */
export function pausedServer(kernel: Kernel, subject: string): Env {
  const server = serverAtRest(kernel, subject);
  const progress = progressOf(kernel);
  if (progress.phase === "unstarted") {
    restAt(kernel, server, "ipc_recv");
    runEnv(kernel, SERVER, subject);
    progress.phase = "paused";
    // An uploaded kernel brings its own disk.
    const paths = new Set(fileSystemIn(kernel).files.map(({ path }) => path));
    const missing = Object.keys(DISK_FILES).find((path) => !paths.has(path));
    if (missing) throw lacking(missing);
  }
  return server;
}

/** The client is current, and the server answers its requests. */
export function servedClient(kernel: Kernel, subject: string): Env {
  if (progressOf(kernel).phase !== "serving") {
    restAt(kernel, pausedServer(kernel, subject), 0);
    progressOf(kernel).phase = "serving";
  }
  return clientAtRest(kernel, subject);
}

// What the HTTP thread and the session workers say to each other.
import type { ErrorKind } from "../errors.ts";
import type { ConsoleOutput, Retry } from "../storage/mod.ts";

export type { BootMark, ConsoleOutput, Retry, SessionEntry } from "../storage/mod.ts";

export type StopAt = "entry" | "buddy_init";

export interface KernelLabel {
  kind: "builtin" | "source" | "elf";
  name: string;
}

/** What to boot. Without `elf` it is the built-in kernel. */
export interface BootRequest {
  kernel: KernelLabel;
  elf?: Uint8Array;
  source?: string;
  diagnostics?: unknown[];
  disks?: (Uint8Array | undefined)[];
  stopAt?: StopAt;
}

export type BatchStep =
  | { op: "alloc"; size: number }
  | { op: "free"; address: number }
  | { op: "free"; step: number };

export interface WorkerSettings {
  databasePath: string;
  maxDataBytes?: number;
  builtinKernel: Uint8Array;
  unloadAfterMs: number;
  machineMemoryBytes: number;
  guestCpuMs: number;
  /** Set to 1 when the worker has been replaced. It may still be running, but must not write. */
  retired: Int32Array;
  /** How many messages of jobs have been sent and not yet received. */
  unread: Int32Array;
}

export type Job = [id: number, session: number, command: string, args: unknown[], retry?: Retry];

export interface Failure {
  kind: ErrorKind | "internal";
  code: string;
  message: string;
  details?: Record<string, unknown>;
}

export type Reply = [id: number, result: unknown, failure?: Failure];

export type Notice =
  | ({ type: "console"; session: number } & ConsoleOutput)
  | { type: "changed"; session: number }
  | { type: "gdb"; session: number; bytes: Uint8Array }
  | { type: "gdb_ended"; session: number };

export type ToWorker = WorkerSettings | Job[];
export type FromWorker = [replies: Reply[], notices: Notice[]];

/** The `session` of a job that concerns the worker as a whole. */
export const NO_SESSION = 0;

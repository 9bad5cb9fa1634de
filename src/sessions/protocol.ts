// What the HTTP thread and the session workers say to each other.
import type { Diagnostic, KernelLabel } from "../api/mod.ts";
import type { ErrorData } from "../errors.ts";
import type { SourceSubmission } from "../toolchain/mod.ts";
import type { ConsoleOutput, Retry, SessionEntry, Share } from "../storage/mod.ts";

export type { BootMark, ConsoleOutput, Retry, SessionEntry } from "../storage/mod.ts";

/** "entry" or "start". The name of the exercise's `init` means the same as "start". */
export type StopAt = string;

export type Latest = Pick<SessionEntry, "reportAt" | "draftRevision">;

/** By drive. */
export type Disks = (Uint8Array | undefined)[];

/** What to boot. Only the default exercise's built-in kernel needs no `elf`. */
export interface BootRequest {
  /** Counts only when a session is created. */
  exercise?: string;
  kernel: KernelLabel;
  elf?: Uint8Array;
  source?: string;
  /** All that `elf` was built from, for grading. */
  submission?: SourceSubmission;
  diagnostics?: Diagnostic[];
  disks?: Disks;
  stopAt?: StopAt;
}

export interface WorkerSettings {
  databasePath: string;
  maxDataBytes?: number;
  share: Share;
  builtinKernel: Uint8Array;
  /** The folders of all exercises, as URLs. */
  exercises: string[];
  unloadAfterMs: number;
  machineMemoryBytes: number;
  guestCpuMs: number;
  /** Set to 1 when the worker has been replaced. It may still be running, but must not write. */
  retired: Int32Array;
  /** How many messages of jobs have been sent and not yet received. */
  unread: Int32Array;
}

export type Job = [id: number, session: number, command: string, args: unknown[], retry?: Retry];

export type Failure = ErrorData | { kind: "internal"; code: string; message: string };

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

import type { Reader } from "./stdio.ts";

const FATAL_SIGNALS = Deno.build.os === "windows"
  ? ["SIGINT"] as const
  : ["SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM", "SIGALRM", "SIGUSR2", "SIGXCPU"] as const;

/** A shell that brings a running job to the foreground sends it no signal. */
const FOREGROUND_POLL_MS = 200;
const STANDARD_INPUT = 0;
const JOB_CONTROL = {
  getpgrp: { parameters: [], result: "i32" },
  tcgetpgrp: { parameters: ["i32"], result: "i32" },
} as const;

/**
 * The terminal of standard input, in raw mode until disposal or a fatal signal. The system stops a
 * background job that touches its terminal, and `timeout` makes one. So this waits its turn.
 */
export class Terminal implements Reader {
  private readonly inForeground = foregroundTest();
  private taken = false;

  /** With `signalKeys`, Ctrl-C and its like send their signals and do not reach the guest. */
  constructor(private readonly signalKeys: boolean) {
    if (this.inForeground()) this.take();
  }

  async read(buffer: Uint8Array): Promise<number | null> {
    while (!this.inForeground()) {
      await new Promise((resolve) => setTimeout(resolve, FOREGROUND_POLL_MS));
    }
    if (!this.taken) this.take();
    return await Deno.stdin.read(buffer);
  }

  [Symbol.dispose](): void {
    try {
      if (this.taken && this.inForeground()) Deno.stdin.setRaw(false);
    } catch { /* The terminal has hung up. */ }
  }

  private take(): void {
    for (const signal of FATAL_SIGNALS) {
      Deno.addSignalListener(signal, () => {
        this[Symbol.dispose]();
        // Importing this module would add 10 ms to every start.
        Deno.exit(128 + process.getBuiltinModule("node:os").constants.signals[signal]);
      });
    }
    Deno.stdin.setRaw(true, { cbreak: this.signalKeys });
    this.taken = true;
  }
}

/** Deno knows nothing of job control, so this asks the C library. */
function foregroundTest(): () => boolean {
  try {
    const library = Deno.build.os === "darwin" ? "libSystem.B.dylib" : "libc.so.6";
    const { getpgrp, tcgetpgrp } = Deno.dlopen(library, JOB_CONTROL).symbols;
    // A terminal that does not control this process has no say over it.
    return () => [-1, getpgrp()].includes(tcgetpgrp(STANDARD_INPUT));
  } catch {
    return () => true;
  }
}

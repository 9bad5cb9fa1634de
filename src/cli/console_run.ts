import {
  describeLocation,
  type Elf,
  type Engine,
  explainCrash,
  explainWarning,
  Machine,
  type Stop,
} from "../machine/mod.ts";
import type { HangWatch, KernelWatch } from "../mos/mod.ts";
import { DiskFile, type DiskOptions } from "./disk_file.ts";
import { EscapeFilter } from "./escape_keys.ts";
import { ExceptionLog } from "./exception_log.ts";
import { readKernel } from "./files.ts";
import type { GdbPort } from "./gdb_port.ts";
import type * as Tools from "./run_tools.ts";
import { openSerialLine, type SerialLine, type SerialTarget } from "./serial_line.ts";
import { chunksOf, note } from "./stdio.ts";
import { usageError } from "./usage.ts";

const SLICE_INSTRUCTIONS = 2_000_000;
/** Keys, signals and gdb get a turn at least this often. */
const TURN_MS = 10;
/** The first turn of the event loop costs a few milliseconds, and most tests end before this. */
const FIRST_TURN_AT_MS = 80;
/** A pipe is read no further while the guest has this many bytes left to read. */
const MAX_PENDING_INPUT = 64 * 1024;
/** How long the guest may work on the input that came before Ctrl-A X in a pipe. */
const QUIT_GRACE_MS = 2_000;
/** Shorter sleeps are saved up. That spares wake-ups, and a short run the 8 ms of loading timers. */
const SHORTEST_SLEEP_MS = 50;
const LONGEST_WAIT_MS = 2 ** 30;
const EXIT_CRASHED = 1;
const EXIT_BROKEN_PIPE = 141;

/** Follows a run in place of the usual notes, and says when it is over. */
export interface RunObserver {
  printed(bytes: Uint8Array): void;
  found(): void;
  isOver(stop: Stop, keyboard: "terminal" | "open" | "ended"): boolean;
}

export interface RunOptions extends ConsoleOptions {
  kernel: string;
  disks: (DiskOptions | undefined)[];
  engine?: Engine;
}

export interface ConsoleOptions {
  observer?: RunObserver;
  /** Where to listen for gdb, and whether to hold the machine until gdb resumes it. */
  gdb?: { port: number; wait: boolean };
  serial: SerialTarget;
  /** Logs exceptions, to standard error if there is no `path`. */
  exceptionLog?: { path?: string };
  /** Watches MOS's invariants. */
  check?: boolean;
}

/** Runs a kernel with its console on `options.serial`, and returns the exit status. */
export async function runOnConsole(options: RunOptions): Promise<number> {
  const elf = readKernel(options.kernel);
  using opened = new DisposableStack();
  const disks = options.disks.map((disk) => disk && opened.use(new DiskFile(disk)));
  using machine = Machine.boot(elf, { engine: options.engine, disks, alone: true });
  machine.onDiskWrite = (drive, offset, bytes): void => disks[drive]?.write(offset, bytes);
  return await runMachine(machine, elf, options);
}

/** The same, for a machine that is at its reset. */
export async function runMachine(
  machine: Machine,
  elf: Elf,
  options: ConsoleOptions,
): Promise<number> {
  if (options.check && options.gdb) {
    throw usageError("--check and gdb both steer the machine. Use one of them at a time.");
  }
  using log = options.exceptionLog && new ExceptionLog(options.exceptionLog.path);
  if (log) machine.onException = (exception): void => log.add(exception);
  using line = openSerialLine(options.serial);
  try {
    return await new ConsoleRun(machine, elf, line, log, options).run();
  } catch (error) {
    if (error instanceof Deno.errors.BrokenPipe) return EXIT_BROKEN_PIPE;
    throw error;
  }
}

/** Deno reads ahead every import that is spelled out. In a bundle, the name ends in .js. */
function loadTools(): Promise<typeof Tools> {
  return import(import.meta.resolve(`./run_tools${import.meta.url.slice(-".ts".length)}`));
}

/** As `setImmediate` does, whose first use would cost 10 ms of loading. */
function nextTurn(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(null);
  return new Promise((resolve) => port1.onmessage = () => resolve(port1.close()));
}

class ConsoleRun {
  private readonly unwritten: Uint8Array[] = [];
  private gdb: GdbPort | undefined;
  private watch: KernelWatch | undefined;
  private hangs: HangWatch | undefined;
  private readonly findings: string[] = [];
  private inputEnded = false;
  private isOver = false;
  private quitAt: number | undefined;
  private readonly noted = new Set<string>();
  private sleepOwed = 0;
  private midLine = false;
  /** Whether anything has happened since the machine last ran. */
  private stirred = false;
  private wake = (): void => {};
  private inputWanted = (): void => {};

  constructor(
    private readonly machine: Machine,
    private readonly elf: Elf,
    private readonly line: SerialLine,
    private readonly log: ExceptionLog | undefined,
    private readonly options: ConsoleOptions,
  ) {}

  async run(): Promise<number> {
    await this.listenForGdb();
    using _watch = this.watch = await this.startCheck();
    try {
      this.readInput();
      while (true) {
        const status = await this.turn();
        if (status !== undefined) return status;
      }
    } finally {
      await this.gdb?.close();
    }
  }

  private async listenForGdb(): Promise<void> {
    if (!this.options.gdb) return;
    const { GdbPort } = await loadTools();
    this.gdb = new GdbPort({
      port: this.options.gdb.port,
      machine: this.machine,
      elf: this.elf,
      output: (bytes) => this.print(bytes),
      changed: () => this.stir(),
    });
    const state = this.options.gdb.wait ? "Waiting" : "Listening";
    note(`${state} for gdb: target remote 127.0.0.1:${this.gdb.port}`);
  }

  private async startCheck(): Promise<KernelWatch | undefined> {
    if (!this.options.check) return undefined;
    const { HangWatch, KernelWatch } = await loadTools();
    if (!this.options.observer) this.hangs = new HangWatch(this.machine, this.elf);
    return new KernelWatch(this.machine, this.elf, {
      output: (bytes) => this.print(bytes),
      found: ({ message }) => {
        this.findings.push(message.en);
        this.options.observer?.found();
      },
      off: ({ reason }) => this.findings.push(reason.en),
    });
  }

  /** Runs the machine for a moment, then waits until it has more to do or the run is over. */
  private async turn(): Promise<number | undefined> {
    this.stirred = false;
    const stop = this.runSlices();
    this.gdb?.releaseIfDetached();
    await this.writeOutput();
    for (const finding of this.findings.splice(0)) this.note(`check: ${finding}`);
    if (stop && this.hangs) await this.explainWaits(stop, this.hangs);
    if (this.machine.pendingInput < MAX_PENDING_INPUT) this.inputWanted();
    if (this.isOver || this.gdb?.killed || stop?.reason === "halted") return 0;
    if (this.quitAt !== undefined && !this.stirred && !stop?.reason.match(/budget|asleep/)) {
      return 0;
    }
    if (performance.now() >= (this.quitAt ?? Infinity)) return 0;
    if (stop && !this.gdb?.stub && !this.options.observer) this.explain(stop);
    if (stop?.reason === "crashed" && !this.gdb) return EXIT_CRASHED;
    await this.pause(stop);
  }

  /** Returns nothing while gdb holds the machine. */
  private runSlices(): Stop | undefined {
    const deadline = Math.max(performance.now() + TURN_MS, FIRST_TURN_AT_MS);
    const stub = this.gdb?.stub;
    if (this.gdb?.killed || this.options.gdb?.wait && !this.gdb?.everConnected) return undefined;
    while (!stub || stub.running) {
      const stop = (stub ?? this.watch ?? this.machine).run(SLICE_INSTRUCTIONS);
      if (!stub) {
        this.print(this.machine.takeOutput());
        this.observe(stop);
      }
      // A test's time passes as fast as it can, unless the guest waits for a person.
      if (stop.reason === "asleep" && (stop.polling || !this.options.observer)) {
        this.sleepOwed += stop.milliseconds;
      }
      if (this.isOver || !this.goesOn(stop) || performance.now() >= deadline) return stop;
    }
  }

  private print(bytes: Uint8Array): void {
    this.unwritten.push(bytes);
    this.options.observer?.printed(bytes);
  }

  private observe(stop: Stop): void {
    if (!this.options.observer || this.watch?.inPast) return;
    const ofPipe = this.inputEnded ? "ended" : "open";
    this.isOver = this.options.observer.isOver(stop, this.line.onTerminal ? "terminal" : ofPipe);
  }

  private goesOn(stop: Stop | undefined): boolean {
    return stop?.reason === "budget" ||
      stop?.reason === "asleep" && this.sleepOwed < SHORTEST_SLEEP_MS;
  }

  private async writeOutput(): Promise<void> {
    for (const bytes of this.unwritten.splice(0)) {
      if (bytes.length > 0) this.midLine = bytes.at(-1) !== 0x0a;
      await this.line.write(bytes);
    }
    await this.log?.flush();
  }

  /** Says why the guest will never go on by itself, where QEMU would just fall silent. */
  private explain(stop: Stop): void {
    const quitKey = this.line.onTerminal && this.line.hasEscapes ? "Ctrl-A X" : "Ctrl-C";
    let message = "";
    if (stop.reason === "crashed") {
      message = explainCrash(stop.crash, this.elf).message;
    } else if (stop.reason === "idle" && stop.waitingFor === "nothing") {
      const where = describeLocation(this.elf.locate(this.machine.getRegister("pc")));
      message = `The kernel is in a loop that nothing can end, at ${where}. ${quitKey} quits.`;
    } else if (stop.reason === "idle" && this.inputEnded && !this.stirred && !this.gdb) {
      message = `The kernel is waiting for a key, but the input has ended. ${quitKey} quits.`;
    }
    const { warning } = this.machine;
    if (warning && stop.reason !== "crashed" && this.isNew(warning.kind)) {
      this.note(explainWarning(warning, this.elf).message);
    }
    if (message !== "" && this.isNew(stop.reason)) this.note(message);
  }

  /** Says who waits for whom, once nothing can go on. */
  private async explainWaits(stop: Stop, hangs: HangWatch): Promise<void> {
    if (stop.reason === "idle" || this.watch?.inPast) return;
    const { explainHang } = await loadTools();
    const hang = stop.reason === "halted" ? explainHang(this.machine, this.elf) : hangs.after(stop);
    if (hang && !hang.waitsForKey && this.isNew("hang")) this.note(`hang: ${hang.message.en}`);
  }

  /** Each kind of trouble is told of once. */
  private isNew(kind: string): boolean {
    return !this.noted.has(kind) && Boolean(this.noted.add(kind));
  }

  private note(message: string): void {
    if (this.midLine && Deno.stderr.isTerminal()) console.error();
    this.midLine = false;
    note(message);
  }

  private async pause(stop: Stop | undefined): Promise<void> {
    if (this.goesOn(stop) || this.stirred) return await nextTurn();
    const natural = stop?.reason === "asleep" ? this.sleepOwed : LONGEST_WAIT_MS;
    this.sleepOwed = 0;
    const { promise, resolve } = Promise.withResolvers<void>();
    const timer = setTimeout(
      resolve,
      Math.min(natural, (this.quitAt ?? Infinity) - performance.now()),
    );
    this.wake = resolve;
    await promise;
    clearTimeout(timer);
  }

  private async readInput(): Promise<void> {
    const { input, onTerminal, hasEscapes } = this.line;
    const escapes = hasEscapes ? new EscapeFilter((message) => this.note(message)) : undefined;
    for await (const chunk of input ? chunksOf(input) : []) {
      this.type(escapes?.filter(chunk) ?? chunk);
      if (escapes?.quit) {
        this.quitAt = performance.now() + (onTerminal ? 0 : QUIT_GRACE_MS);
        return;
      }
      if (!onTerminal && this.machine.pendingInput >= MAX_PENDING_INPUT) {
        await new Promise<void>((resolve) => this.inputWanted = resolve);
      }
    }
    this.inputEnded = true;
    this.stir();
  }

  private type(keys: Uint8Array): void {
    if (keys.length > 0) (this.gdb?.stub ?? this.watch ?? this.machine).type(keys);
    this.stir();
  }

  private stir(): void {
    this.stirred = true;
    this.wake();
  }
}

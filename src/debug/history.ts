import { DRIVES, type Machine, type Snapshot, type Stop } from "../machine/mod.ts";
import { type CallFailure, memoryIsShort, openingOf, type Scene } from "./recorder.ts";

const CHECKPOINT_INTERVAL = 4_000_000;
const MAX_CHECKPOINTS = 48;
/** The history starts afresh once its keystrokes and edits take more memory than this. */
const MAX_LOG_BYTES = 4 << 20;
const BYTES_PER_CHANGE = 128;

/** Something done to the machine from outside, when it had executed `at` instructions. */
interface Change {
  at: number;
  apply(): void;
}

interface Checkpoint {
  at: number;
  snapshot: Snapshot;
  /** How many changes the snapshot includes. */
  changesApplied: number;
  /** A scene begins here. Running does not lead to this state, so replay has to restore it. */
  cut?: boolean;
}

/** When a call from the host began, and when it was at its last instruction. */
interface HostCall {
  start: number;
  end: number;
  failed?: CallFailure;
  /** Nothing leads from it into the present, where the machine only waits for the next. */
  isDriven: boolean;
}

/**
 * Lets a machine revisit any moment since the debugger attached, and any of a recorded past. The
 * machine is deterministic, so a few snapshots and a log of outside changes are enough. The console and the disks' files see
 * each moment once: replay is silent.
 */
export class History {
  private checkpoints: Checkpoint[] = [];
  private changes: Change[] = [];
  private changesApplied = 0;
  private logBytes = 0;
  /** The offsets and lengths of what the disks' files have been sent. */
  private readonly written = DRIVES.map(() => new Map<number, number>());
  private readonly calls: HostCall[] = [];
  /** When each scene, and then the present, begins: in this time and in the machine's own. */
  private readonly spans: { at: number; from: number; length: number }[] = [];
  private readonly observer: Machine["observer"];
  /** The history's time less the machine's own, which stands still during the host's calls. */
  private offset = 0;
  private furthest: number;

  constructor(
    private readonly machine: Machine,
    private readonly output: (bytes: Uint8Array) => void,
    past: readonly Scene[] = [],
    private readonly interval: number = CHECKPOINT_INTERVAL,
  ) {
    this.observer = machine.observer;
    machine.observer = undefined;
    let at = past[0]?.snapshot.instructions ?? machine.instructions;
    for (const [index, scene] of past.entries()) {
      const { snapshot, length, call, driven, continues } = scene;
      this.checkpoints.push({ at, snapshot: openingOf(scene), changesApplied: 0, cut: !continues });
      if (!call) this.spans.push({ at, from: snapshot.instructions, length });
      // A call that returned ends with `jr ra` and its delay slot.
      const end = at + length - (call && !call.failed ? 2 : 1);
      const made = call ?? driven;
      if (driven && driven === past[index - 1]?.driven) this.lastCall!.end = end;
      else if (made) this.calls.push({ start: at, end, failed: made.failed, isDriven: !call });
      at += length;
    }
    this.offset = at - machine.instructions;
    this.furthest = at;
    this.spans.push({ at, from: machine.instructions, length: Infinity });
    this.checkpoints.push({ at, snapshot: machine.snapshot(), changesApplied: 0, cut: true });
  }

  get now(): number {
    return this.machine.instructions + this.offset;
  }

  /** The furthest time reached. */
  get present(): number {
    return this.furthest;
  }

  /** The host's call that the machine is in. */
  get call(): HostCall | undefined {
    return this.calls.find(({ start, end }) => start <= this.now && this.now <= end);
  }

  get lastCall(): HostCall | undefined {
    return this.calls.at(-1);
  }

  get inPast(): boolean {
    return this.now < this.present;
  }

  get start(): number {
    return this.checkpoints[0].at;
  }

  /** When the machine's own count was last `instructions`, in a recorded scene if there is one. */
  timeOf(instructions: number): number {
    const scene = this.spans.slice(0, -1)
      .findLast(({ from, length }) => from <= instructions && instructions < from + length);
    const { at, from } = scene ?? this.spans.at(-1)!;
    return Math.max(this.start, at + instructions - from);
  }

  /** Runs forward, by at most `budget` instructions. */
  advance(budget: number): Stop {
    if (this.inPast) return this.replay(budget);
    const { machine } = this;
    const { onDiskWrite } = machine;
    machine.onDiskWrite = onDiskWrite && ((drive, offset, bytes): void => {
      this.written[drive].set(offset, bytes.length);
      onDiskWrite(drive, offset, bytes);
    });
    const stop = machine.run(Math.min(budget, this.interval));
    machine.onDiskWrite = onDiskWrite;
    this.furthest = this.now;
    const printed = this.machine.takeOutput();
    if (printed.length > 0) this.output(printed);
    if (this.now - this.checkpoints.at(-1)!.at >= this.interval) this.checkpoint();
    return stop;
  }

  /** Goes to the last checkpoint at or before the time `target`. */
  rewind(target: number): void {
    if (this.now === this.present) this.checkpoint();
    this.restore(this.checkpoints.findLast(({ at }) => at <= target) ?? this.checkpoints[0]);
  }

  /** What led to this moment, since the last key or edit. Valid until the machine moves. */
  scenes(): Scene[] {
    const usable = this.checkpoints.filter(({ at, changesApplied }) =>
      at < this.now && changesApplied === this.changesApplied
    );
    return usable.map(({ at, snapshot, cut }, index) => (
      { snapshot, length: (usable[index + 1]?.at ?? this.now) - at, continues: !cut && index > 0 }
    ));
  }

  /** Whether something other than an instruction led to the state at this time. */
  isCutAt(time: number): boolean {
    return this.checkpoints.some(({ at, cut }) => cut && at === time);
  }

  checkpointBefore(target: number): number {
    return this.checkpoints.findLast(({ at }) => at <= target)?.at ?? this.start;
  }

  returnToPresent(): void {
    if (this.inPast) this.rewind(this.present);
  }

  /** Keys typed while the machine is in the past reach it when it is back in the present. */
  type(bytes: Uint8Array): void {
    const keys = bytes.slice();
    this.record(keys.length, () => this.machine.type(keys));
  }

  /** Changes the machine now. In the past, that replaces everything that came after. */
  edit(sizeInBytes: number, apply: () => void): void {
    if (this.inPast) this.forgetFuture();
    this.record(sizeInBytes, apply);
  }

  /** Makes the present moment quick to return to. */
  checkpoint(): void {
    const { now: at, changesApplied } = this;
    if (this.checkpoints.some((checkpoint) => checkpoint.at === at)) return;
    this.checkpoints.push({ at, snapshot: this.machine.snapshot(), changesApplied });
    this.checkpoints.sort((a, b) => a.at - b.at);
    const room = this.checkpoints.filter(({ cut }) => cut).length +
      (memoryIsShort() ? 1 : MAX_CHECKPOINTS);
    while (this.checkpoints.length > Math.max(room, 2) && this.thin());
  }

  dispose(): void {
    this.dropCheckpoints(0);
    this.machine.observer ??= this.observer;
  }

  private restore({ at, snapshot, changesApplied }: Checkpoint): void {
    this.machine.restore(snapshot);
    this.offset = at - snapshot.instructions;
    this.changesApplied = changesApplied;
    this.applyDueChanges();
  }

  private replay(budget: number): Stop {
    const { machine } = this;
    const cut = this.checkpoints.find(({ at, cut }) => cut && at > this.now);
    const until = cut?.at ?? this.changes[this.changesApplied]?.at ?? this.present;
    const { onDiskWrite, onException } = machine;
    machine.onDiskWrite = machine.onException = undefined;
    const stop = machine.run(Math.min(budget, until - this.now));
    Object.assign(machine, { onDiskWrite, onException });
    machine.dropOutput();
    this.applyDueChanges();
    if (cut && (this.now === cut.at || machine.halted || machine.crash)) {
      this.restore(cut);
      return { reason: "budget" };
    }
    // Whatever the guest is waiting for is already in the log.
    return stop.reason === "idle" || stop.reason === "asleep" ? { reason: "budget" } : stop;
  }

  private record(sizeInBytes: number, apply: () => void): void {
    this.changes.push({ at: this.present, apply });
    this.applyDueChanges();
    this.logBytes += BYTES_PER_CHANGE + sizeInBytes;
    if (this.logBytes <= MAX_LOG_BYTES) return;
    this.returnToPresent();
    this.dropCheckpoints(0);
    this.changes = [];
    this.changesApplied = 0;
    this.logBytes = 0;
    this.checkpoint();
  }

  private applyDueChanges(): void {
    while (this.changes[this.changesApplied]?.at <= this.now) {
      this.changes[this.changesApplied++].apply();
    }
  }

  private forgetFuture(): void {
    this.dropCheckpoints(this.checkpoints.findLastIndex(({ at }) => at <= this.now) + 1);
    this.changes.length = this.changesApplied;
    this.furthest = this.now;
    // The disks' files still hold what the forgotten future wrote.
    for (const drive of DRIVES) {
      for (const [offset, length] of this.written[drive]) {
        this.machine.onDiskWrite?.(drive, offset, this.machine.disk(drive, offset, length)!);
      }
    }
  }

  /** Drops the checkpoint that is missed least: they stay dense near now and sparse far from it. */
  private thin(): boolean {
    const { checkpoints, now } = this;
    const losses = checkpoints.slice(1, -1).map(({ at, cut }, index) =>
      cut
        ? Infinity
        : (checkpoints[index + 2].at - checkpoints[index].at) / (Math.abs(now - at) + 1)
    );
    const least = Math.min(...losses);
    if (least < Infinity) checkpoints.splice(losses.indexOf(least) + 1, 1)[0].snapshot.dispose();
    return least < Infinity;
  }

  private dropCheckpoints(from: number): void {
    for (const { snapshot } of this.checkpoints.splice(from)) snapshot.dispose();
  }
}

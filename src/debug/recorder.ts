import type { DebugStop, Race } from "../api/mod.ts";
import {
  CALL_OUT_ADDRESS,
  type CallOptions,
  type CallResult,
  frameUsage,
  KSEG0,
  Machine,
  type MachineObserver,
  RAM_BYTES,
  type Snapshot,
  type Stop,
} from "../machine/mod.ts";

const MAX_SCENES = 64;
/** A long run is cut into scenes of this length, so that no moment of it takes long to reach. */
const SCENE_INSTRUCTIONS = 16_000_000;

/** Each turn of an env is a scene of the call that waits for it, and one block of a disk takes dozens. */
const MAX_DRIVEN_SCENES = 1024;
/** A longer call keeps its first ones, so that it does not push out its own start. */
const MAX_SCENES_OF_CALL = 768;
/** Of a run that never ends, this much is kept. The rest would only make every move slow. */
const HUNG_INSTRUCTIONS = 8_000_000;

/** MOS's kernel stack, which is idle while a process runs. */
const SPARE_STACK = 0x803ff000;
/** Host calls find their stack filled with this byte, as far as any but a runaway reaches. */
const UNSET_BYTE = 0xa5;
const FILLED_STACK_BYTES = 16 << 10;
/** The out-parameter, and a word for each argument, of which four come in registers. */
const OUT_BYTES = 16;
const ARGUMENT_BYTES = 32;
const REGISTER_ARGUMENTS = 4;
/** No code is there, so a call stack ends at it. */
const NOWHERE = 0xbfc0fff0;
/** Status's IE, EXL, ERL and UM. */
const MODE_BITS = 0x17;
const FAILURES = { returned: undefined, fault: "fault", hung: "hang", halted: "halt" } as const;

export type CallFailure = DebugStop["failed"];

/** A call that the host makes by setting registers and running the machine, perhaps many times. */
export interface DrivenCall {
  failed?: CallFailure;
}

/** The call that the judge blames for the last failure. */
export interface Culprit {
  function: string;
  /** The machine's count of instructions on entry or, for a race, just before the tick. */
  at: number;
  race?: Race;
}

/** A stretch of a machine's past: `length` instructions from the state in `snapshot`. */
export interface Scene {
  snapshot: Snapshot;
  length: number;
  /** The scene before it leads to the same state. */
  continues?: boolean;
  /** A call from the host, made in that state. */
  call?: { address: number; args: readonly number[]; out: number; failed?: CallFailure };
  /** The scenes of one such call share it. */
  driven?: DrivenCall;
}

/** Notes a machine's runs and the host's calls, so that a debugger can later go back into them. */
export class Recorder implements MachineObserver {
  culprit: Culprit | undefined;
  private readonly recorded: Scene[] = [];
  private driven: DrivenCall | undefined;
  /** The machine's count of changes when its last run ended. */
  private changes: number | undefined;

  constructor(private readonly machine: Machine) {
    machine.observer = this;
  }

  static of({ observer }: Machine): Recorder | undefined {
    return observer instanceof Recorder ? observer : undefined;
  }

  /** The latest ones, oldest first. They are valid until the machine next runs or is called. */
  scenes(): Scene[] {
    return this.recorded.filter(({ length }) => length > 0);
  }

  run(perform: () => Stop): Stop {
    const { machine } = this;
    const continues = this.changes === machine.changes;
    let scene = this.recorded.at(-1);
    if (!scene || !continues || scene.length >= SCENE_INSTRUCTIONS) {
      const { driven } = this;
      if (driven && this.scenesOf(driven).length >= MAX_SCENES_OF_CALL) {
        driven.failed = "too_long";
        return perform();
      }
      scene = this.add({ snapshot: machine.snapshot(), length: 0, continues, driven });
    }
    const stop = perform();
    scene.length = machine.instructions - scene.snapshot.instructions;
    this.changes = machine.changes;
    return stop;
  }

  /** Takes all the runs of `work` as one call. It says in that call how it has failed. */
  drive<Result>(work: (call: DrivenCall) => Result): Result {
    if (this.driven) return work(this.driven);
    const call: DrivenCall = this.driven = {};
    this.changes = this.culprit = undefined;
    try {
      return work(call);
    } finally {
      this.changes = this.driven = undefined;
      if (call.failed === "hang") shorten(this.scenesOf(call));
    }
  }

  call(
    address: number,
    args: readonly number[],
    options: CallOptions,
    perform: () => CallResult,
  ): CallResult {
    const scene = this.add({ snapshot: this.machine.snapshot(), length: 0 });
    const result = perform();
    this.changes = undefined;
    // A call that fails is given the instruction at which it did. One that halts has run it.
    scene.length = result.instructions + Number(!["returned", "halted"].includes(result.outcome));
    scene.call = {
      address,
      args: [...args],
      out: options.out ?? 0,
      failed: FAILURES[result.outcome],
    };
    if (result.outcome === "hung") shorten([scene]);
    return result;
  }

  dispose(): void {
    if (this.machine.observer === this) this.machine.observer = undefined;
    for (const { snapshot } of this.recorded.splice(0)) snapshot.dispose();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  private scenesOf(call: DrivenCall): Scene[] {
    return this.recorded.filter(({ driven }) => driven === call);
  }

  private add(scene: Scene): Scene {
    const room = scene.driven && !memoryIsShort() ? MAX_DRIVEN_SCENES : MAX_SCENES;
    for (this.recorded.push(scene); this.recorded.length > room;) this.dropOne();
    return scene;
  }

  /** Joins two scenes of the older half if it can, and otherwise forgets the oldest. */
  private dropOne(): void {
    const { recorded } = this;
    const joined = recorded.slice(0, MAX_SCENES / 2).map(({ continues, length }, index) =>
      continues && index > 0 ? recorded[index - 1].length + length : Infinity
    );
    const index = joined.indexOf(Math.min(...joined));
    const [dropped] = recorded.splice(index, 1);
    if (index > 0) recorded[index - 1].length += dropped.length;
    dropped.snapshot.dispose();
  }
}

/** Snapshots draw on the memory that every machine of this thread shares. */
export function memoryIsShort(): boolean {
  const { usedBytes, limitBytes } = frameUsage();
  return usedBytes > limitBytes / 2;
}

function shorten(scenes: Scene[]): void {
  let left = HUNG_INSTRUCTIONS;
  for (const scene of scenes) {
    if (!scene.continues) left = HUNG_INSTRUCTIONS;
    scene.length = Math.min(scene.length, left);
    left -= scene.length;
  }
}

/**
 * A new snapshot from which the scene plays as a plain run. A host call has a stack outside RAM and
 * ignores breakpoints, so here it is set up again on the kernel's own stack.
 */
export function openingOf({ snapshot, call }: Scene): Snapshot {
  using machine = Machine.from(snapshot);
  if (!call) return machine.snapshot();
  machine.revive();
  const sp = machine.getRegister("sp");
  const usable = sp >= KSEG0 + FILLED_STACK_BYTES && sp <= KSEG0 + RAM_BYTES;
  const top = usable ? sp - sp % 8 : SPARE_STACK;
  const out = top - OUT_BYTES;
  machine.ram.write(
    top - KSEG0 - FILLED_STACK_BYTES,
    new Uint8Array(FILLED_STACK_BYTES).fill(UNSET_BYTE),
  );
  machine.ram.write32(out - KSEG0, call.out);
  call.args.forEach((value, index) => {
    const offset = (value - CALL_OUT_ADDRESS) >>> 0;
    const moved = offset < OUT_BYTES ? out + offset : value;
    if (index < REGISTER_ARGUMENTS) machine.setRegister(`a${index}`, moved);
    else machine.ram.write32(out - ARGUMENT_BYTES + 4 * index - KSEG0, moved);
  });
  machine.setRegister("status", machine.getRegister("status") & ~MODE_BITS);
  machine.setRegister("sp", out - ARGUMENT_BYTES);
  machine.setRegister("ra", NOWHERE);
  machine.setRegister("pc", call.address);
  return machine.snapshot();
}

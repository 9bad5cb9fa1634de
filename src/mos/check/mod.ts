// The kernel check: MOS's invariants, and the instruction that broke one.
import type { CheckResult } from "../../api/mod.ts";
import { type Motion, Playback, type Scene } from "../../debug/mod.ts";
import { type Elf, Machine, type Stop } from "../../machine/mod.ts";
import { Pages } from "../page_array.ts";
import type { ChecksOff } from "./auditor.ts";
import { type CheckFinding, type CheckListener, Inspector } from "./inspector.ts";
import { Patrol } from "./patrol.ts";

export type { Culprit } from "./blame.ts";
export { CHECK_RULES, type CheckRule } from "./breach.ts";
export type { CheckFinding, CheckListener, ChecksOff };

const SLICE_INSTRUCTIONS = 500_000;
/** How far a check looks ahead, and then back, for a consistent moment. */
const LOOK_AHEAD = 2_000_000;
const LOOK_BACK = 64_000_000;
/** A check that has replayed this many slices gives what it has. */
const MAX_SLICES = 20_000;

/** Runs a freshly booted machine under the check. Its owner goes through `run` and `type` here. */
export class KernelWatch {
  private readonly playback: Playback;

  constructor(
    private readonly machine: Machine,
    elf: Elf,
    options: CheckListener & { output(bytes: Uint8Array): void },
  ) {
    const { search } = this.playback = new Playback(machine, {
      ...options,
      checkpointInterval: 32_000_000,
    });
    this.playback.start(
      new Patrol(machine, elf, search, new Inspector(machine, elf, search, options)).run(),
    );
  }

  run(budget: number): Stop {
    return this.playback.running ? this.playback.run(budget) : this.machine.run(budget);
  }

  type(bytes: Uint8Array): void {
    this.playback.history.type(bytes);
  }

  [Symbol.dispose](): void {
    this.playback.dispose();
  }
}

/** The invariants that are broken now. It works on a copy, and yields to share its thread. */
export function* checkKernel(
  original: Machine,
  elf: Elf,
  past?: readonly Scene[],
): Generator<void, CheckResult> {
  const result: CheckResult = { checked: false, findings: [], off: [] };
  using snapshot = original.snapshot();
  using machine = Machine.from(snapshot);
  using cleanUp = new DisposableStack();
  const playback = cleanUp.adopt(
    new Playback(machine, { output: () => {}, past }),
    (playback) => playback.dispose(),
  );
  const { search, history } = playback;
  const inspector = new Inspector(machine, elf, search, {
    found: (finding) => result.findings.push(finding),
    off: (off) => result.off.push(off),
  });
  const { auditor, moments } = inspector;

  function* check(): Motion<void> {
    const { now } = history;
    if (!auditor.hasWork) return;
    const { found: ahead, idle, end } = yield* moments.reach(now + LOOK_AHEAD);
    const behind = ahead
      ? undefined
      : yield* search.last(moments.trap, now, Math.max(history.start, now - LOOK_BACK));
    if (behind) yield* search.seek(behind.at);
    if (ahead || behind) {
      result.checked = true;
      return yield* inspector.report(auditor.full());
    }
    // No process has run. The calls that the kernel made tell more than its lists do now.
    yield* search.seek(history.start);
    if (machine.instructions === 0) yield* new Patrol(machine, elf, search, inspector).run(now);
    yield* search.seek(history.present);
    const atRest = (idle || end) && Pages.of(machine.ram, elf);
    result.checked = Boolean(atRest) || result.findings.length > 0;
    if (!atRest) return;
    auditor.initialised("pages");
    yield* inspector.report(auditor.links());
  }

  playback.start(check());
  for (let left = MAX_SLICES; playback.running && left > 0; left--) {
    playback.run(SLICE_INSTRUCTIONS);
    yield;
  }
  return result;
}

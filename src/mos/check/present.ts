import type { CheckResult } from "../../api/mod.ts";
import { type Motion, Playback, type Scene, type Search } from "../../debug/mod.ts";
import { type Elf, Machine } from "../../machine/mod.ts";
import { Pages } from "../page_array.ts";
import { KernelCheck } from "./kernel_check.ts";
import { CheckLoop } from "./check_loop.ts";

const SLICE_INSTRUCTIONS = 500_000;
/** How far a check looks ahead, and then back, for a consistent moment. */
const LOOK_AHEAD = 2_000_000;
const LOOK_BACK = 64_000_000;
/** A check that has replayed this many slices gives what it has. */
const MAX_SLICES = 20_000;
/** A longer run is checked only as it is now. */
const LONGEST_REPLAY = 1_000_000_000;

/**
 * The invariants that are broken now and, for a kernel that `ranByItself`, those that it broke on
 * the way. It works on a copy, and yields to share its thread.
 */
export function* checkKernel(
  original: Machine,
  elf: Elf,
  past?: readonly Scene[],
  ranByItself = false,
): Generator<void, CheckResult> {
  const result: CheckResult = { checked: false, findings: [], off: [] };
  using snapshot = original.snapshot();
  using machine = Machine.from(snapshot);
  using playback = new Playback(machine, { output: () => {}, past });
  playback.start(checkAll(machine, elf, playback.search, result, ranByItself));
  for (let left = MAX_SLICES; playback.running && left > 0; left--) {
    playback.run(SLICE_INSTRUCTIONS);
    yield;
  }
  return result;
}

function* checkAll(
  machine: Machine,
  elf: Elf,
  search: Search,
  result: CheckResult,
  ranByItself: boolean,
): Motion<void> {
  const { history } = search;
  const { now } = history;
  const hasReplayed = yield* checkPresent(machine, elf, search, result);
  if (!ranByItself || !result.checked || result.findings.length > 0) return;
  if (!hasReplayed) {
    // A stale TLB entry does its harm and is then replaced, so the present may show nothing of it.
    yield* search.seek(history.start);
    if (machine.instructions > 0 || now > LONGEST_REPLAY) return;
    const check = new KernelCheck(machine, elf, search, {
      found: (finding) => result.findings.push(finding),
      off: () => {},
    });
    yield* new CheckLoop(machine, elf, search, check).run(now);
  }
  result.sinceBoot = true;
}

/** Gives whether it has gone through the whole run. */
function* checkPresent(
  machine: Machine,
  elf: Elf,
  search: Search,
  result: CheckResult,
): Motion<boolean> {
  const check = new KernelCheck(machine, elf, search, {
    found: (finding) => result.findings.push(finding),
    off: (off) => result.off.push(off),
  });
  const { invariants, moments } = check;
  const { history } = search;
  const { now } = history;
  if (!invariants.hasWork) return false;
  const { found: ahead, idle, end } = yield* moments.reach(now + LOOK_AHEAD);
  const behind = ahead
    ? undefined
    : yield* search.last(moments.trap, now, Math.max(history.start, now - LOOK_BACK));
  if (behind) yield* search.seek(behind.at);
  if (ahead || behind) {
    result.checked = true;
    yield* check.report(invariants.full());
    return false;
  }
  // No process has run. The calls that the kernel made tell more than its lists do now.
  yield* search.seek(history.start);
  const isFromBoot = machine.instructions === 0;
  if (isFromBoot) yield* new CheckLoop(machine, elf, search, check).run(now);
  yield* search.seek(history.present);
  const atRest = (idle || end) && Pages.of(machine.ram, elf);
  result.checked = Boolean(atRest) || result.findings.length > 0;
  if (!atRest) return isFromBoot;
  invariants.initialised("pages");
  yield* check.report(invariants.links());
  return isFromBoot;
}

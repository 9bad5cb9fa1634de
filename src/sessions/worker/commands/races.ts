// The search for races. It runs on a machine of its own, and only while somebody asks for it.
import type { DebugStop, RaceSearch, Schedule } from "../../../api/mod.ts";
import { SourceDebugger } from "../../../debug/mod.ts";
import type { Test } from "../../../judge/mod.ts";
import { DRIVES } from "../../../machine/mod.ts";
import { attachmentsOf, debugMos } from "../../../mos/mod.ts";
import type { Disks } from "../../protocol.ts";
import { Computer } from "../computer.ts";
import { RaceJob } from "../race_job.ts";
import type { Runner } from "../runner.ts";
import { BOOT_INSTRUCTIONS, type Task } from "../task.ts";
import { debugStop } from "./debug.ts";

/** The schedule that a debugger is replaying. */
const schedules = new WeakMap<SourceDebugger, string>();

export function startRaces(runner: Runner, test?: Test): Task<RaceSearch> {
  const disks = startingDisks(runner);
  runner.races?.stop();
  runner.races = new RaceJob(runner.computer.kernel, disks, test);
  return runner.races.advance();
}

/** Null if there is no search to go on with. */
export function* continueRaces({ races, computer }: Runner): Task<RaceSearch | null> {
  return races?.kernel === computer.kernel && !races.isAbandoned ? yield* races.advance() : null;
}

/** Gives the debugger the run with these ticks, at the time `to`. */
export function* replayRace(runner: Runner, { ticks }: Schedule, to: number): Task<DebugStop> {
  const { debugger: present } = runner;
  const isReplaying = present instanceof SourceDebugger &&
    (schedules.get(present) ?? present.race?.schedule.ticks.join()) === ticks.join();
  (isReplaying ? present : bootWithTicks(runner, ticks)).seek(to);
  runner.pace.wake();
  yield* runner.settle(BOOT_INSTRUCTIONS);
  return debugStop(runner);
}

function bootWithTicks(runner: Runner, ticks: number[]): SourceDebugger {
  runner.refuseUnderGdb();
  const { races, computer: { kernel } } = runner;
  const disks = races?.kernel === kernel ? races.disks : startingDisks(runner);
  const computer = Computer.boot(kernel, disks);
  computer.machine.forceTicks(ticks);
  runner.boot(computer);
  const debugging = runner.attach((output) => debugMos(computer.machine, kernel.elf, { output }));
  schedules.set(debugging, ticks.join());
  return debugging;
}

/** None where the kernel brings its own. Of an uploaded disk, only its present state is kept. */
function startingDisks({ computer: { machine, kernel } }: Runner): Disks {
  if (attachmentsOf(kernel.elf.bytes).disks.length > 0) return [];
  return DRIVES.map((drive) => machine.disk(drive));
}

// What has become of a machine that does not simply wait for a key.
import type { Diagnosis, SessionState } from "../../../api/mod.ts";
import { hex } from "../../../hex.ts";
import { describeLocation, explainCrash, explainWarning } from "../../../machine/mod.ts";
import { diagnose } from "../../../mos/mod.ts";
import type { Runner } from "../runner.ts";

export function whatHappened(
  runner: Runner,
): Pick<SessionState, "diagnosis" | "panic" | "spinning"> {
  const { computer: { machine, kernel, ended }, recording, spins } = runner;
  const diagnosis = diagnosisOf(runner);
  if (!ended && !spins) return { diagnosis };
  const { panic, ...who } = diagnose(machine, kernel.elf, recording.lastPrinted);
  return { diagnosis, panic, spinning: spins && !panic ? who : undefined };
}

function diagnosisOf(
  { computer: { machine, kernel: { elf } }, pace, spins }: Runner,
): Diagnosis | undefined {
  if (machine.crash) return explainCrash(machine.crash, elf);
  if (machine.warning) return explainWarning(machine.warning, elf);
  const stuck = spins && pace.stop.reason === "idle";
  if (!stuck && !pace.overCpuLimit) return undefined;
  const location = elf.locate(machine.getRegister("pc"));
  const where = describeLocation(location);
  const seconds = pace.cpuLimitMs / 1000;
  const message = stuck
    ? `The machine is in a loop that nothing can end, at ${where}. Reset it to boot again.`
    : `The machine ran for ${seconds} s of CPU time without input, and is paused at ${where}. ` +
      "Type anything to let it go on.";
  const { address, symbol, file, line } = location;
  const cause = stuck ? "endless_loop" : "cpu_limit";
  return { message, cause, pc: hex(address), symbol, file, line };
}

// What Linux knows of another process.
import { readdirSync, readFileSync } from "node:fs";

export function residentMib(pid: number): number {
  return Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))![1]) / 1024;
}

/** The CPU time of all its threads. */
export function cpuMs(pid: number): number {
  const nanoseconds = readdirSync(`/proc/${pid}/task`)
    .map((thread) => parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, "utf8")));
  return nanoseconds.reduce((sum, each) => sum + each) / 1e6;
}

/** The CPU time of the programs that it has run to their end, but not of those in a sandbox. */
export function childrenCpuMs(pid: number): number {
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1)!.split(" ");
  // cutime and cstime of proc(5), in hundredths of a second.
  return 10 * (Number(fields[13]) + Number(fields[14]));
}

/** The CPU time of everything on this computer. */
export function computerCpuMs(): number {
  const [, user, nice, system] = readFileSync("/proc/stat", "utf8").split(/ +/, 4).map(Number);
  return 10 * (user + nice + system);
}

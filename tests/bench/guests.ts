/** Times whole runs of a kernel, from the start of the process to its end, here and on QEMU. */
import { copyFileSync } from "node:fs";
import { runProcess } from "../support/console_process.ts";
import { courseFlags, QEMU } from "../support/qemu.ts";

export interface Command {
  path: string;
  env: Record<string, string>;
}

export interface Guest {
  kernel: string;
  disks?: string[];
}

export interface Timing {
  /** Median wall-clock seconds. */
  ours: number;
  qemu: number;
  sameOutput: boolean;
}

export function median(values: number[]) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

async function timeRun(emulator: string[], { kernel, disks = [] }: Guest, env: Command["env"]) {
  // A run writes to its disks.
  for (const disk of disks) copyFileSync(disk, `${disk}.run`);
  const command = [...emulator, ...courseFlags(kernel, disks.map((disk) => `${disk}.run`))];
  const started = performance.now();
  const { code, output, errors } = await runProcess(command, "", { env });
  if (code !== 0) throw new Error(`${emulator.join(" ")} failed on ${kernel}: ${errors}`);
  return { seconds: (performance.now() - started) / 1000, output };
}

/** The two take turns, so that a disturbance meets both. */
export async function timeKernel(moslab: Command, guest: Guest, runs: number): Promise<Timing> {
  const ours = [];
  const qemu: { seconds: number; output: string }[] = [];
  for (let run = 0; run < runs; run++) {
    qemu.push(await timeRun([QEMU], guest, moslab.env));
    ours.push(await timeRun([moslab.path, "qemu"], guest, moslab.env));
  }
  return {
    ours: median(ours.map(({ seconds }) => seconds)),
    qemu: median(qemu.map(({ seconds }) => seconds)),
    sameOutput: ours.every(({ output }) => output === qemu[0].output),
  };
}

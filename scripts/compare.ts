// Runs one kernel here and on QEMU, and shows where they first differ.
import { parseArguments, usageError } from "../src/cli/arguments.ts";
import { readKernel, sizeOfFile } from "../src/cli/files.ts";
import { LabError } from "../src/errors.ts";
import { DRIVES, MAX_DISK_BYTES } from "../src/machine/mod.ts";
import { ConsoleProcess, MOSLAB } from "../tests/support/console_process.ts";
import { scratchFolder } from "../tests/support/guest.ts";
import { courseFlags, QEMU } from "../tests/support/qemu.ts";
import { describeDifferences, type Outcome } from "./differences.ts";
import { toolPath } from "./tools.ts";

const USAGE = "Usage: deno task compare KERNEL [--disk FILE]... [--input TEXT] " +
  "[--quiet SECONDS] [--timeout SECONDS]";
const MAX_OUTPUT_BYTES = 16 << 20;

interface Job {
  kernel: string;
  disks: string[];
  input: string;
  quietMs: number;
  timeoutMs: number;
}

function readJob(args: string[]): Job {
  const { values, positionals } = parseArguments(args, {
    disk: { type: "string", multiple: true, default: [] },
    input: { type: "string", default: "" },
    quiet: { type: "string", default: "5" },
    timeout: { type: "string", default: "60" },
  });
  const [quietMs, timeoutMs] = [values.quiet, values.timeout].map((text) => Number(text) * 1000);
  if (
    positionals.length !== 1 || values.disk.length > DRIVES.length ||
    !(quietMs > 0 && timeoutMs > 0)
  ) {
    throw usageError(USAGE);
  }
  if (!toolPath("qemu")) throw usageError(`${QEMU} is not installed. Debian: qemu-system-mips.`);
  // `deno task` moves to the project's root, but paths are relative to where it was typed.
  Deno.chdir(Deno.env.get("INIT_CWD") ?? ".");
  readKernel(positionals[0]);
  const disks = values.disk;
  for (const path of disks) sizeOfFile(path, "disk", MAX_DISK_BYTES);
  // MOS wants Enter as a carriage return, which Deno strips from the end of an argument.
  const keys = values.input.replaceAll("\\r", "\r").replaceAll("\\n", "\n");
  const input = String.fromCharCode(...new TextEncoder().encode(keys));
  return { kernel: positionals[0], disks, input, quietMs, timeoutMs };
}

/** An emulator at work on its own copies of the disks. */
class Run {
  private readonly files: string[];
  readonly process: ConsoleProcess;
  private cutOff = false;

  constructor(emulator: string[], private readonly job: Job) {
    const folder = scratchFolder();
    this.files = job.disks.map((_, index) => `${folder}/disk${index}.img`);
    this.files.forEach((file, index) =>
      Deno.writeFileSync(file, Deno.readFileSync(job.disks[index]))
    );
    this.process = new ConsoleProcess([...emulator, ...courseFlags(job.kernel, this.files)]);
    // An emulator may end without reading its input.
    if (job.input) this.process.type(job.input).catch(() => {});
  }

  /** Waits until it ends or falls quiet. Silence does not count while it is `behind`. */
  async settle(deadline: number, behind: () => boolean): Promise<void> {
    const { process } = this;
    while (process.code === undefined && !this.cutOff) {
      const seen = process.output.length;
      const printed = await process.reaches(() => process.output.length > seen, this.job.quietMs);
      const late = Date.now() > deadline;
      if (!printed && (late || !behind())) return;
      this.cutOff = late || process.output.length > MAX_OUTPUT_BYTES;
    }
  }

  get outcome(): Outcome {
    const { output, errors, code } = this.process;
    const ending = code === 0 ? "halted" : this.cutOff ? "was cut off" : "did not halt";
    return { output, errors, ending, disks: this.files.map((file) => Deno.readFileSync(file)) };
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.process[Symbol.asyncDispose]();
  }
}

async function observe(job: Job): Promise<[ours: Outcome, theirs: Outcome]> {
  await using ours = new Run([...MOSLAB, "qemu"], job);
  await using theirs = new Run([QEMU], job);
  const deadline = Date.now() + job.timeoutMs;
  // On a busy host either may start late, and QEMU may miss a timer tick and stall for a while.
  const settle = async (run: Run, other: Run): Promise<Outcome> => {
    await run.settle(deadline, () => {
      const [own, others] = [run.process.output, other.process.output];
      return own === "" || own.length < others.length && others.startsWith(own);
    });
    return run.outcome;
  };
  return await Promise.all([settle(ours, theirs), settle(theirs, ours)]);
}

async function compare(job: Job): Promise<number> {
  const [ours, theirs] = await observe(job);
  const { same, text } = describeDifferences(ours, theirs);
  console.log(text);
  if (ours.errors || theirs.errors) console.error((ours.errors + theirs.errors).trimEnd());
  return same ? 0 : 1;
}

try {
  Deno.exit(await compare(readJob(Deno.args)));
} catch (error) {
  if (!(error instanceof LabError)) throw error;
  console.error(error.message);
  Deno.exit(2);
}

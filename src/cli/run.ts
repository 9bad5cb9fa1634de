import { DRIVES, type Engine } from "../machine/mod.ts";
import { parseArguments } from "./arguments.ts";
import { runOnConsole } from "./console_run.ts";
import { parsePort, usageError } from "./usage.ts";

export const usage = `Usage: moslab run KERNEL [OPTION]...

Runs a kernel's ELF image with its console on standard input and output.

  --disk FILE      an IDE disk; give it up to four times. The guest's writes go to the file
  --snapshot       leave the disks' files unchanged
  --check          watch MOS's invariants, and name the line that breaks one
  --engine NAME    jit (the default) or interpreter
  --gdb PORT       wait for gdb on 127.0.0.1:PORT before the first instruction (0: any free port)

On a terminal, Ctrl-A X quits. The exit status is 0 when the kernel halts and 1 when it crashes.`;

export async function main(args: string[]): Promise<number> {
  const { values, positionals } = parseArguments(args, {
    disk: { type: "string", multiple: true },
    snapshot: { type: "boolean" },
    check: { type: "boolean" },
    engine: { type: "string" },
    gdb: { type: "string" },
  });
  const { disk = [], snapshot, check, engine = "jit", gdb } = values;
  if (positionals.length !== 1) {
    throw usageError(
      `"run" takes one kernel, not ${positionals.length}: moslab run KERNEL [--disk FILE]...`,
    );
  }
  if (disk.length > DRIVES.length) {
    throw usageError(`The board has four disks, not ${disk.length}.`);
  }
  return await runOnConsole({
    kernel: positionals[0],
    disks: disk.map((path) => ({ path, temporary: snapshot })),
    serial: { kind: "stdio", escapes: "terminal" },
    check,
    engine: parseEngine(engine),
    gdb: gdb === undefined ? undefined : { port: parsePort(gdb, "--gdb"), wait: true },
  });
}

function parseEngine(name: string): Engine {
  if (name === "jit" || name === "interpreter") return name;
  throw usageError(`Unknown engine "${name}". Use jit or interpreter.`);
}

import type { Diagnostic } from "../api/mod.ts";
import { describeDiagnostic, printable } from "../grader/mod.ts";
import { folderOf, readTest } from "../judge/mod.ts";
import { parseElf } from "../machine/mod.ts";
import { attachmentsOf } from "../mos/mod.ts";
import { type Build, readTreeFolder } from "../toolchain/mod.ts";
import { parseArguments } from "./arguments.ts";
import { note, print } from "./stdio.ts";
import { findRace, parseTicks } from "./test_races.ts";
import { type Ran, runOnTerminal, type RunSettings, runUnattended } from "./test_run.ts";
import { buildTests, chooseTests } from "./test_tree.ts";
import { parsePort, usageError } from "./usage.ts";

export const usage = `Usage: moslab test [TEST]... [--tree FOLDER] [OPTION]...

Builds and runs a MOS tree's tests, as "make test lab=N && make run" does, without make. TEST is a
folder of the tree's tests/, such as lab4_4. With none, it runs those of the lab in .mos-this-lab.

  --tree FOLDER  the tree; by default, the current folder
  --json         a line for each test: {test, passed, end, console}
  --check        watch MOS's invariants, and name the line that breaks one
  --races        run each test again with a clock tick wherever one can matter, and tell of a race
  --ticks N,...  with one test, make the timer fire at these instructions, as --races says
  --gdb PORT     with one test, wait for gdb on 127.0.0.1:PORT before the first instruction

With one test the guest has the terminal, and Ctrl-A X quits. A test's file "input" is typed at the
console. It passes if the console shows the lines of its file "expected" in that order or, without
that file, OSTEST_OK. It fails if the kernel panics or crashes, except for an empty run queue.

The exit status is 1 if a test fails or the check or the search for races finds something.`;

export async function main(args: string[]): Promise<number> {
  const { values, positionals } = parseArguments(args, {
    tree: { type: "string", default: "." },
    json: { type: "boolean" },
    check: { type: "boolean" },
    races: { type: "boolean" },
    ticks: { type: "string" },
    gdb: { type: "string" },
  });
  const tree = await readTreeFolder(values.tree);
  const chosen = chooseTests(tree, positionals);
  const hasTerminal = chosen.length === 1 && !values.json && !values.races;
  if (values.ticks !== undefined && (chosen.length > 1 || values.races)) {
    throw usageError("--ticks takes one test, and no --races.");
  }
  if (values.gdb !== undefined && !hasTerminal) {
    throw usageError("--gdb takes one test, and no --json or --races.");
  }
  const gdbPort = values.gdb === undefined ? undefined : parsePort(values.gdb, "--gdb");
  const ticks = values.ticks === undefined ? undefined : parseTicks(values.ticks);
  const settings: RunSettings = { check: values.check, gdbPort, ticks };

  const builds = await buildTests(tree, chosen);
  const told = new Set<string>();
  const unjudged: string[] = [];
  let failed = 0;
  try {
    for (const { name, lab, files } of chosen) {
      if (!hasTerminal && !values.json) await print(`== ${name}\n`);
      const { image, diagnostics } = kernelOf(name, builds.get(lab)!);
      for (const text of diagnostics.map(describeDiagnostic)) {
        if (!told.has(text)) console.error(text.split("\n").map(printable).join("\n"));
        told.add(text);
      }
      const run = hasTerminal ? runOnTerminal : runUnattended;
      const elf = image && parseElf(image);
      const test = readTest(name, files);
      const ran = elf ? await run(elf, test, settings) : UNBUILT;
      await report(name, ran, values.json);
      const race = values.races && elf && ran.passed !== false ? findRace(elf, test) : undefined;
      for (const text of race?.notes ?? []) note(printable(text));
      if (ran.passed === false || ran.hasFindings || race?.isFound) failed++;
      else if (ran.passed === null) unjudged.push(name);
    }
  } catch (error) {
    // The reader, such as `head`, has seen enough.
    if (error instanceof Deno.errors.BrokenPipe) return 1;
    throw error;
  }
  if (chosen.length > 1 && !values.json) note(summary(failed, chosen.length, unjudged));
  return failed > 0 ? 1 : 0;
}

function summary(failed: number, total: number, unjudged: string[]): string {
  const count = `${failed} of ${total} tests failed.`;
  if (unjudged.length === 0) return count;
  return `${count} Nothing says what is right for ${unjudged.join(", ")}, so read the output.`;
}

const UNBUILT: Ran = { passed: false, end: "compile_error", console: "", notes: [] };

const ENDS: Record<Ran["end"], string> = {
  halt: "it halted",
  no_envs: "no env is left to run",
  panic: "the kernel panicked",
  crash: "the kernel crashed",
  hang: "it hangs",
  input: "it waits for a key",
  limit: "it was stopped",
  compile_error: "it does not compile",
};

function kernelOf(name: string, build: Build): { image?: Uint8Array; diagnostics: Diagnostic[] } {
  if (!build.ok) return build;
  const { tests, unbuilt } = attachmentsOf(build.elf);
  const folder = folderOf(name);
  return { image: tests[folder], diagnostics: [...build.diagnostics, ...unbuilt[folder] ?? []] };
}

async function report(test: string, ran: Ran, asJson?: boolean): Promise<void> {
  const { passed, end, console, notes } = ran;
  if (asJson) await print(`${JSON.stringify({ test, passed, end, console })}\n`);
  else await print(console.replace(/[^\n]$/, "$&\n"));
  for (const text of notes) note(printable(text));
  if (asJson) return;
  if (passed === null) note(`${test} has ended (${ENDS[end]}). Nothing says what is right.`);
  else note(`${test} ${passed ? "passed" : "FAILED"} (${ENDS[end]}).`);
}

import type { DebugStop, Frame } from "../../src/api/mod.ts";
import { SourceDebugger, Target } from "../../src/debug/mod.ts";
import { Machine, parseElf } from "../../src/machine/mod.ts";
import { act, lineOf } from "../mos/kernels.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { ConsoleProcess, MOSLAB, runProcess } from "../support/console_process.ts";
import { buildGuest } from "../support/guest.ts";
import { needs } from "../support/tools.ts";
import { gdbCommand } from "./support.ts";

const SOURCE = new URL("inspected.c", import.meta.url);
const REPORT_LINE = lineOf(Deno.readTextFileSync(SOURCE), "report(");
const AWAY = "<optimised away>";
const COLOURS: Record<string, string> = { RED: "0", GREEN: "5", BLUE: "-2" };

interface GdbStop {
  instructions: number;
  frames: (Frame & { values: Record<string, string | null>; types: Record<string, string> })[];
}

/** gdb's stops when it repeats `command` from `main` on, and our debugger on the same program. */
async function both(level: "O0" | "O2", version: number, command: string) {
  const { path, bytes } = await buildGuest({ file: SOURCE, level, flags: [`-gdwarf-${version}`] });
  await using stub = new ConsoleProcess([...MOSLAB, "run", path, "--gdb", "0"]);
  await stub.waitFor("\n", "errors");
  const script = new URL("peer.py", import.meta.url).pathname;
  const commands = [`source ${script}`, "tbreak main", "continue", `python trace("${command}")`];
  const { output } = await runProcess(
    gdbCommand(path, /target remote \S+/.exec(stub.errors)![0], ...commands),
  );
  const stops: GdbStop[] = [...output.matchAll(/^STOP (.*)/gm)].map(([, json]) => JSON.parse(json));
  assert.ok(stops.length > 40, output);
  const elf = parseElf(bytes);
  const machine = Machine.boot(elf);
  const debug = new SourceDebugger(new Target(machine, elf), { output: () => {} });
  debug.setBreakpoints(["main"]);
  act(debug, "continue");
  debug.setBreakpoints([]);
  return { stops, debug, machine, [Symbol.dispose]: () => [debug.dispose(), machine.dispose()] };
}

function numberIn(text: string) {
  return text === AWAY
    ? null
    : COLOURS[text] ?? String(BigInt(text.replace("NULL", "0").split(" ")[0]));
}

const placesOf = (frames: Frame[]) => frames.map((frame) => `${frame.function}:${frame.line}`);
const inC = ({ frames }: DebugStop) => frames.filter((frame) => frame.function !== "_start");

for (const version of [4, 5]) {
  describe(`beside gdb-multiarch, with DWARF ${version}`, needs("gcc", "gdb"), () => {
    it("shows the same frames, types and values at every instruction at -O0", async () => {
      using run = await both("O0", version, "stepi");
      for (const { instructions, frames } of run.stops) {
        const stop = run.debug.describe();
        assert.deepEqual([stop.instructions, placesOf(inC(stop))], [
          instructions,
          placesOf(frames),
        ]);
        frames.forEach(({ values, types }, index) => {
          const ours = Object.keys(values).map((
            name,
          ) => [name, numberIn(run.debug.value(name, index).value)]);
          assert.deepEqual(Object.fromEntries(ours), values, `after ${instructions} instructions`);
          assert.deepEqual(
            Object.fromEntries(stop.frames[index].variables.map(({ name, type }) => [name, type])),
            types,
          );
        });
        act(run.debug, "stepi");
      }
    });

    it("shows gdb's value or none at every instruction at -O2", async () => {
      using run = await both("O2", version, "stepi");
      const counts = { same: 0, away: 0, onlyGdb: 0, inlined: 0 };
      for (const { instructions, frames } of run.stops) {
        for (
          let left = instructions - run.machine.instructions;
          left > 0 && run.machine.instructions < instructions;
          left--
        ) act(run.debug, "stepi");
        // At an inlined function's first instruction, gdb pretends not to have entered it yet.
        const ours = inC(run.debug.describe());
        const hidden = ours.length - frames.length;
        assert.ok(ours.slice(0, hidden).every(({ inlined }) => inlined));
        assert.deepEqual(
          ours.slice(hidden).map((frame) => frame.function),
          frames.map((frame) => frame.function),
        );
        counts.inlined += Number(ours[hidden].inlined ?? 0);
        frames.forEach(({ values }, index) => {
          const shown = ours[hidden + index].variables.map(({ name }) => name);
          for (const [name, theirs] of Object.entries(values)) {
            // Without the hidden frames' blocks, gdb may be in another scope.
            if (hidden > 0 && !shown.includes(name.split(/\W/)[0])) continue;
            const value = numberIn(run.debug.value(name, hidden + index).value);
            if (value !== null) {
              assert.equal(value, theirs, `${name} after ${instructions} instructions`);
            }
            counts[value !== null ? "same" : theirs === null ? "away" : "onlyGdb"]++;
          }
        });
      }
      assert.ok(
        counts.same > 2 * counts.onlyGdb && counts.away > 0 && counts.inlined > 0,
        JSON.stringify(counts),
      );
    });
  });
}

describe("steps beside gdb-multiarch's", needs("gcc", "gdb"), () => {
  it("stop at the same instructions, and lead back through the same lines", async () => {
    using run = await both("O0", 5, "step");
    // After some calls gdb stops once more on the caller's line, where we go on to its next.
    const returnsToCall = ({ frames }: GdbStop, index: number) =>
      String(placesOf(frames)) === String(placesOf(run.stops[index - 1]?.frames.slice(1) ?? []));
    const last = run.stops.findIndex(({ frames }) => frames[0].line === REPORT_LINE);
    const expected = run.stops.slice(0, last + 1).filter((stop, index) =>
      !returnsToCall(stop, index)
    );
    const forward = expected.map((_, index) =>
      index ? act(run.debug, "step") : run.debug.describe()
    );
    assert.ok(forward.length > 40);
    assert.deepEqual(
      forward.map((stop) => stop.instructions),
      expected.map((stop) => stop.instructions),
    );
    const back = [forward.at(-1)!];
    while (back.length <= forward.length && back[0].instructions > forward[0].instructions) {
      back.unshift(act(run.debug, "reverse-step"));
    }
    const lines = (stops: DebugStop[]) => stops.map((stop) => placesOf(inC(stop)).join(" "));
    assert.deepEqual(lines(back), lines(forward));
  });
});

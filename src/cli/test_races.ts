// `moslab test --races`: the search, with its progress and its result on standard error.
import type { RaceSearch } from "../api/mod.ts";
import { MAX_FORCED_TICKS } from "../forced_ticks.ts";
import { bootTest, searchTest, type Test } from "../judge/tests/mod.ts";
import type { Elf } from "../machine/mod.ts";
import { note, redrawLine } from "./stdio.ts";
import { usageError } from "./usage.ts";

/** How often a terminal's line is drawn again, and how often a log gets a new one. */
const PROGRESS_MS = { terminal: 200, log: 5_000 };

/** Gives the lines to report, and whether there is a race. */
export function findRace(elf: Elf, test: Test): { isFound: boolean; notes: string[] } {
  using machine = bootTest(elf, test);
  const { race, message } = showingProgress(test.name, searchTest(machine, elf, test));
  if (!race) return { isFound: false, notes: [`No race was found in ${test.name}. ${message.en}`] };
  const replay = `moslab test ${test.name} --ticks ${race.schedule.ticks.join(",")}`;
  const notes = [
    `race: ${race.message.en}`,
    `To run it again: ${replay} (add --gdb PORT to debug it).`,
    message.en,
  ];
  return { isFound: true, notes };
}

function showingProgress(name: string, search: ReturnType<typeof searchTest>): RaceSearch {
  const isLive = Deno.stderr.isTerminal();
  for (let shownAt = performance.now();;) {
    const step = search.next();
    if (step.done && isLive) redrawLine("");
    if (step.done) return step.value;
    if (performance.now() - shownAt < PROGRESS_MS[isLive ? "terminal" : "log"]) continue;
    shownAt = performance.now();
    const { tried, points, instructions, limit } = step.value().coverage;
    const share = Math.min(Math.floor(100 * instructions / limit), 100);
    const text = `Searching ${name}: ${tried} of ${points} points, ${share}% of the limit`;
    if (isLive) redrawLine(text);
    else note(text);
  }
}

export function parseTicks(text: string): number[] {
  const ticks = text.split(",");
  if (ticks.length <= MAX_FORCED_TICKS && ticks.every((it) => /^\d{1,15}$/.test(it))) {
    return ticks.map(Number);
  }
  throw usageError(
    `--ticks takes up to ${MAX_FORCED_TICKS} whole numbers with commas between, as --races prints them.`,
  );
}

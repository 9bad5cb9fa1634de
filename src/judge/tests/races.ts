// The search for races, on a test folder.
import type { RaceSearch, Text } from "../../api/mod.ts";
import type { Elf, Machine } from "../../machine/mod.ts";
import { type Run, searchRaces } from "../../mos/mod.ts";
import { ConsoleMatch } from "./console_match.ts";
import { missingLine } from "./explain.ts";
import { saysWhatIsRight, type Test } from "./test_folder.ts";

/** `machine` is at the reset, with the test's input typed. */
export function searchTest(
  machine: Machine,
  elf: Elf,
  test?: Test,
): Generator<() => RaceSearch, RaceSearch, void> {
  if (!test || !saysWhatIsRight(test)) return searchRaces(machine, elf);
  const judge = ({ console }: Run): Text | undefined => {
    const match = new ConsoleMatch(test);
    match.add(new TextEncoder().encode(console));
    match.end();
    return missingLine({ match, test });
  };
  return searchRaces(machine, elf, { judge });
}

// Finds the call that a failure is blamed on, among all that the host's calls have made.
import type { Harness } from "./harness.ts";
import type { Culprit } from "./recorder.ts";
import type { Motion, Search } from "./search.ts";
import { bodyOf, entriesOf } from "./source_lines.ts";
import { stackOf } from "./stack.ts";
import type { Target } from "./target.ts";

/** What the judge knows about a past that it has made. */
export interface Judged {
  harness?: Harness;
  culprit?: Culprit;
}

/**
 * Goes to the first statement of the call of `name` that the judge blames, or else of its last one.
 * Where there is none, the host's last call stands in.
 */
export function* toFailingCall(
  target: Target,
  search: Search,
  name: string | undefined,
  { harness, culprit }: Judged,
): Motion<void> {
  const { history } = search;
  const { lastCall } = history;
  const pc = (): number => target.machine.getRegister("pc");
  const holder = [...harness?.macros ?? []].find(([, { symbol }]) => symbol === name)?.[0];
  const sites = name ? entriesOf(target, holder ?? name) : [];
  const isAtEntry = (): boolean =>
    sites.some(({ address, program }) =>
      address === pc() && program?.elf === target.programAt(address)?.elf
    );
  const blamed = culprit?.function === name ? culprit : undefined;

  yield* search.seek(blamed ? history.timeOf(blamed.at) : lastCall?.start ?? history.start);
  if (blamed?.race) return;
  if (sites.length > 0 && !isAtEntry()) {
    const isOutermost = (): boolean =>
      stackOf(target).filter((frame) => frame.function === name).length < 2;
    const hit = yield* search.last({
      breakpoints: sites.map(({ address }) => address),
      test: () => isAtEntry() && isOutermost() || undefined,
    }, history.present);
    yield* search.seek(hit?.at ?? lastCall?.start ?? history.start);
  }
  const program = target.programAt(pc());
  const body = program ? bodyOf(program.elf, pc()) : pc();
  if (body === pc()) return;
  const space = target.spaceOf(body);
  const test = (): true | undefined => target.spaceOf(body) === space || undefined;
  yield* search.next({ breakpoints: [body], test }, history.call?.end ?? history.present);
}

import type { Text } from "../../api/mod.ts";
import type { Motion, Search } from "../../debug/mod.ts";
import type { Elf, Machine } from "../../machine/mod.ts";
import { joinSentences, placeWithCallers } from "../places.ts";
import { MosTarget } from "../target.ts";
import { type ChecksOff, Invariants } from "./invariants.ts";
import { Blame, type Culprit } from "./blame.ts";
import { CHECK_RULES, type CheckRule, type StateFinding } from "./rules.ts";
import { Moments } from "./moments.ts";

export interface CheckFinding {
  rule: CheckRule;
  /** What is wrong and, where it is known, which line made it so. */
  message: Text;
  culprit?: Culprit;
}

export interface CheckListener {
  found(finding: CheckFinding): void;
  off(off: ChecksOff): void;
}

/** Traces each broken invariant to the line that broke it, by replaying the machine's past. */
export class KernelCheck {
  readonly invariants: Invariants;
  readonly moments: Moments;
  private readonly blame: Blame;

  constructor(
    machine: Machine,
    elf: Elf,
    private readonly search: Search,
    private readonly listener: CheckListener,
  ) {
    this.invariants = new Invariants(machine, elf, (off) => listener.off(off));
    this.moments = new Moments(machine, elf, search);
    this.blame = new Blame(MosTarget.of(machine, elf), search, this.moments);
  }

  /** Tells of each group's oldest finding, and comes back to this moment. */
  *report(findings: StateFinding[], since?: number): Motion<void> {
    if (findings.length === 0) return;
    const { search, blame } = this;
    const seenAt = search.history.now;
    const dated = [];
    for (const finding of findings) {
      dated.push({ finding, time: yield* blame.timeOf(finding, seenAt, since) });
      yield* search.seek(seenAt);
    }
    dated.sort((a, b) => (a.time ?? -1) - (b.time ?? -1));
    for (
      const [{ finding, time }] of Map.groupBy(dated, ({ finding }) => CHECK_RULES[finding.rule])
        .values()
    ) {
      const culprit = time === undefined ? undefined : yield* blame.culpritAt(time);
      this.invariants.silence(finding.rule);
      this.listener.found({
        rule: finding.rule,
        message: explain(finding, culprit),
        ...culprit && { culprit },
      });
    }
    yield* search.seek(seenAt);
  }
}

function explain({ rule, text }: StateFinding, culprit: Culprit | undefined): Text {
  if (!culprit) return text;
  // The kernel's work is not the fault of the program that asked for it.
  const [first, ...callers] = culprit.frames;
  const { en, zh } = placeWithCallers([
    first,
    ...callers.filter(({ program, file }) => program === first.program && !file?.endsWith(".S")),
  ]);
  const blame = rule === "tlb"
    ? { en: `The TLB never heard of the change in ${en}.`, zh: `TLB 没有得知这处修改：${zh}。` }
    : { en: `The store that made it so is in ${en}.`, zh: `造成这一状态的写操作在 ${zh}。` };
  return joinSentences([text, blame]);
}

import type { Text } from "../../api/mod.ts";
import type { Motion, Search } from "../../debug/mod.ts";
import type { Elf, Machine } from "../../machine/mod.ts";
import { MosTarget } from "../target.ts";
import { type ChecksOff, Invariants } from "./invariants.ts";
import { Blame, type Culprit } from "./blame.ts";
import { CHECK_RULES, type CheckRule, type StateFinding } from "./rules.ts";
import { Moments } from "./moments.ts";

const NAMED_CALLERS = 4;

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
  const [place, ...callers] = culprit.frames
    .filter(({ program, file }, depth) => depth === 0 || !(program || file?.endsWith(".S")))
    .slice(0, NAMED_CALLERS + 1)
    .map((frame) =>
      `${frame.function} (${frame.file ? `${frame.file}:${frame.line}` : frame.address})`
    );
  const [en, zh] = rule === "tlb"
    ? [`The TLB never heard of the change in ${place}`, `TLB 没有得知 ${place} 所做的修改`]
    : [`The store that made it so is in ${place}`, `造成这一状态的写操作在 ${place}`];
  return {
    en: `${text.en} ${en}${callers.length > 0 ? `, called from ${callers.join(", ")}` : ""}.`,
    zh: `${text.zh}${zh}${callers.length > 0 ? `，调用者依次为 ${callers.join("、")}` : ""}。`,
  };
}

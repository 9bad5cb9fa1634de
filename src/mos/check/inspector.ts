import type { Motion, Search } from "../../debug/mod.ts";
import type { Elf, Machine } from "../../machine/mod.ts";
import { MosTarget } from "../target.ts";
import { Auditor, type ChecksOff } from "./auditor.ts";
import { Blame, type Culprit } from "./blame.ts";
import { type Breach, CHECK_RULES, type CheckRule, type Message } from "./breach.ts";
import { Moments } from "./moments.ts";

const NAMED_CALLERS = 4;

export interface CheckFinding {
  rule: CheckRule;
  /** What is wrong and, where it is known, which line made it so. */
  message: Message;
  culprit?: Culprit;
}

export interface CheckListener {
  found(finding: CheckFinding): void;
  off(off: ChecksOff): void;
}

/** Turns the breaches of an audit into findings, by replaying the machine's past. */
export class Inspector {
  readonly auditor: Auditor;
  readonly moments: Moments;
  private readonly blame: Blame;

  constructor(
    machine: Machine,
    elf: Elf,
    private readonly search: Search,
    private readonly listener: CheckListener,
  ) {
    this.auditor = new Auditor(machine, elf, (off) => listener.off(off));
    this.moments = new Moments(machine, elf, search);
    this.blame = new Blame(MosTarget.of(machine, elf), search, this.moments);
  }

  /** Tells of each group's oldest breach, and comes back to this moment. */
  *report(breaches: Breach[], since?: number): Motion<void> {
    if (breaches.length === 0) return;
    const { search, blame } = this;
    const seenAt = search.history.now;
    const dated = [];
    for (const breach of breaches) {
      dated.push({ breach, time: yield* blame.timeOf(breach, seenAt, since) });
      yield* search.seek(seenAt);
    }
    dated.sort((a, b) => (a.time ?? -1) - (b.time ?? -1));
    for (
      const [{ breach, time }] of Map.groupBy(dated, ({ breach }) => CHECK_RULES[breach.rule])
        .values()
    ) {
      const culprit = time === undefined ? undefined : yield* blame.culpritAt(time);
      this.auditor.silence(breach.rule);
      this.listener.found({
        rule: breach.rule,
        message: explain(breach, culprit),
        ...culprit && { culprit },
      });
    }
    yield* search.seek(seenAt);
  }
}

function explain({ rule, message }: Breach, culprit: Culprit | undefined): Message {
  if (!culprit) return message;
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
    en: `${message.en} ${en}${callers.length > 0 ? `, called from ${callers.join(", ")}` : ""}.`,
    zh: `${message.zh}${zh}${callers.length > 0 ? `，调用者依次为 ${callers.join("、")}` : ""}。`,
  };
}

// Which of a student's branches git may show them, from where they are and at this moment.
import { LabError } from "../errors.ts";
import { type Assignments, notOpen, outsideRoom } from "./assignments.ts";
import type { Deliveries } from "./deliveries.ts";
import { git } from "./git.ts";
import type { Openings } from "./openings.ts";
import { branchRef, type Repository } from "./repository.ts";
import type { Caller } from "./roster.ts";
import type { Assignment } from "./settings.ts";
import type { Submissions } from "./submissions.ts";

/** By ref, with the reason. */
export type HiddenRefs = Map<string, LabError>;

export interface BranchAccessParts {
  assignments: Assignments;
  deliveries: Deliveries;
  openings: Openings;
  submissions: Submissions;
}

export class BranchAccess {
  constructor(private readonly parts: BranchAccessParts) {}

  /** Staff who read somebody else's repository see all of it. */
  hiddenFrom(caller: Caller | undefined, { owner }: Repository): HiddenRefs {
    const { assignments, deliveries } = this.parts;
    const hidden: HiddenRefs = new Map();
    if (caller?.id !== owner) return hidden;
    for (const assignment of assignments.all()) {
      if (assignments.isReached(assignment, caller)) continue;
      const { name } = assignment;
      const ours = deliveries.of(name, owner).map(({ branch }) => branch);
      const isOpen = assignments.hasOpened(assignment, owner);
      // Before the opening, a branch of that name which the student made is only theirs.
      for (const branch of isOpen ? [name, ...ours] : ours) {
        hidden.set(branchRef(branch), isOpen ? outsideRoom(name) : notOpen(name));
      }
    }
    return hidden;
  }

  /** Call it before each step of a fetch, with the repository to yourself. */
  async prepareFetch(caller: Caller | undefined, repository: Repository): Promise<HiddenRefs> {
    const { assignments, openings } = this.parts;
    const { owner } = repository;
    const hidden = this.hiddenFrom(caller, repository);
    if (repository.isStaff) return hidden;
    const shown = assignments.all()
      .filter((it) => assignments.hasOpened(it, owner) && !hidden.has(branchRef(it.name)));
    if (caller?.id === owner) openings.noteSeen(owner, shown.map(({ name }) => name));
    const newest = this.newestFirst(shown, owner).map(({ name }) => branchRef(name))
      .find((ref) => repository.tip(ref));
    if (newest) await repository.setHead(newest);
    else if (hidden.has(repository.head)) await repository.setHead(branchRef("main"));
    return hidden;
  }

  /** Those whose deadline is still to come are ahead of the rest. */
  newestFirst(opened: Assignment[], student: string): Assignment[] {
    const { assignments } = this.parts;
    const isDue = (it: Assignment): number =>
      Number(assignments.now() <= assignments.deadline(it, student));
    const since = (it: Assignment): number =>
      assignments.timesOf(it, student)[0].opensAt ?? it.openedAt ?? 0;
    return opened.toReversed().sort((a, b) => isDue(b) - isDue(a) || since(b) - since(a));
  }

  /** Git gives any object to whoever knows its id, also one that only a hidden branch has. */
  async checkWants(repository: Repository, hidden: HiddenRefs, wants: string[]): Promise<void> {
    if (wants.length === 0 || ![...hidden.keys()].some((ref) => repository.tip(ref))) return;
    const format = "--format=%(refname) %(objectname) %(*objectname)";
    const tips = (await git(repository.path, ["for-each-ref", format])).toString().split("\n")
      .map((line) => line.split(" ")).flatMap(([ref, ...ids]) => hidden.has(ref) ? [] : ids);
    const handedIn = this.parts.submissions.list({ student: repository.owner })
      .filter(({ assignment }) => !hidden.has(branchRef(assignment))).map(({ commit }) => commit);
    const allowed = new Set([...tips, ...handedIn]);
    if (wants.every((id) => allowed.has(id))) return;
    const message =
      "From here and at this time, only your branches and submissions can be fetched.";
    throw new LabError("forbidden", "hidden_object", message);
  }
}

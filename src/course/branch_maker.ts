// Works out a student's branch of an assignment: what it is made from, and the files that it gets.
import type { Preview } from "../api/mod.ts";
import type { Assignments } from "./assignments.ts";
import {
  contentsOf,
  type Entry,
  isAncestor,
  type Listing,
  listingOf,
  readablePath,
  textFilesIn,
  treeFrom,
} from "./commits.ts";
import type { Deliveries, Delivery, Origin } from "./deliveries.ts";
import { type Merge, merge } from "./merge.ts";
import { branchRef, type Repository } from "./repository.ts";
import type { Assignment } from "./settings.ts";
import type { Starters } from "./starters.ts";

export interface Plan extends Merge {
  replaced: string[];
}

type History = Pick<Origin, "base" | "inherited" | "isAssumed">;

const NO_HISTORY: History = { base: [], inherited: [], isAssumed: false };

/** Call its methods with the repository to yourself. They change nothing. */
export class BranchMaker {
  constructor(
    private readonly parts: { assignments: Assignments; deliveries: Deliveries },
    private readonly starters: Starters,
  ) {}

  /** What an opening starts from at this moment. */
  async opening(repository: Repository, { name, basedOn }: Assignment): Promise<Origin> {
    const parent = basedOn === null ? null : repository.tip(branchRef(basedOn));
    const history = parent ? await this.#historyOf(repository, basedOn!) : NO_HISTORY;
    return { basedOn, parent, starter: this.starters.commitOf(name), ...history };
  }

  /**
   * What an update for a student who has begun starts from. It differs from the last delivery only
   * by what staff changed, so that git merges no more than that.
   */
  async update(repository: Repository, assignment: Assignment, anew: boolean): Promise<Origin> {
    const { name, basedOn } = assignment;
    const deliveries = this.parts.deliveries.of(name, repository.owner);
    const [first, last] = [deliveries.at(0), deliveries.at(-1)];
    const tip = repository.tip(branchRef(name));
    const starter = this.starters.commitOf(name);
    if (tip && !await newestIn(repository, deliveries, tip)) {
      // Their branch shares no history with ours, and git would refuse to merge the two.
      const inherited = this.#givenOut(basedOn, repository.owner, [name]);
      const base = first?.branch === name ? givenBy(first) : inherited;
      return { basedOn: name, parent: tip, starter, base, inherited, isAssumed: true };
    }
    const isSame = last?.basedOn === name || last?.basedOn === basedOn && !anew;
    if (!last?.parent || !isSame) return await this.opening(repository, assignment);
    const { parent, base, inherited, isAssumed } = last;
    return { basedOn: last.basedOn, parent, starter, base, inherited, isAssumed };
  }

  async plan(repository: Repository, name: string, origin: Origin): Promise<Plan> {
    const { parent, starter } = origin;
    if (!starter && `${origin.base}` === `${origin.inherited}`) {
      return { changes: new Map(), conflicts: [], replaced: [] };
    }
    const [student, given, staff, own] = await Promise.all([
      parent ? listingOf(repository, parent) : new Map() as Listing,
      this.starters.listing(origin.base),
      this.starters.listing(givenBy(origin)),
      this.starters.listing(starter ? [starter] : []),
    ]);
    if (origin.base.length === 0 && origin.basedOn !== name) {
      const replaced = [...own].filter(([path, { id }]) => (student.get(path)?.id ?? id) !== id);
      const paths = replaced.map(([path]) => readablePath(path));
      return { changes: own, conflicts: [], replaced: paths };
    }
    // A file that the student may never have had is not one that they deleted.
    const base = origin.isAssumed
      ? new Map([...given].filter(([path]) => student.has(path) || !own.has(path)))
      : given;
    const read = (entries: Entry[]): ReturnType<Starters["read"]> => this.starters.read(entries);
    return { replaced: [], ...await merge(repository, { base, student, staff, read }) };
  }

  async preview(repository: Repository, assignment: Assignment): Promise<Preview> {
    const origin = await this.opening(repository, assignment);
    const { changes, conflicts, replaced } = await this.plan(repository, assignment.name, origin);
    const student: Listing = origin.parent ? await listingOf(repository, origin.parent) : new Map();
    const files = new Map<string, Entry & { bytes?: Uint8Array }>(student);
    const changed: string[] = [];
    for (const [path, change] of changes) {
      if (!change) files.delete(path);
      else if ("id" in change) files.set(path, change);
      else files.set(path, { ...change, id: "", size: change.bytes.length });
      if (files.get(path)?.id !== student.get(path)?.id) changed.push(readablePath(path));
    }
    // A starter that has not opened must stay out of the student's repository.
    const theirs = new Set([...student.values()].map(({ id }) => id));
    const tree = treeFrom(files, async (wanted) => {
      const stored = wanted.filter(({ bytes }) => !bytes);
      const own = await contentsOf(repository, stored.filter(({ id }) => theirs.has(id)));
      const given = await this.starters.read(stored.filter(({ id }) => !theirs.has(id)));
      return wanted.map(({ id, bytes }) => bytes ?? (theirs.has(id) ? own : given).shift()!);
    });
    return { commit: origin.parent, ...await textFilesIn(tree), changed, conflicts, replaced };
  }

  /** The starters behind one of the student's branches. */
  async #historyOf(repository: Repository, name: string): Promise<History> {
    const deliveries = this.parts.deliveries.of(name, repository.owner);
    const tip = repository.tip(branchRef(name))!;
    const merged = await newestIn(repository, deliveries.slice(1), tip) ?? deliveries.at(0);
    if (!merged || merged === deliveries[0] && !merged.isMerged) {
      const base = this.#givenOut(name, repository.owner, []);
      return { base, inherited: base, isAssumed: true };
    }
    const inherited = givenBy(deliveries.at(-1)!);
    return { base: givenBy(merged), inherited, isAssumed: merged.isAssumed };
  }

  /** The present starters of an assignment and of those before it, as far as the student has them. */
  #givenOut(name: string | null, student: string, later: string[]): string[] {
    const { assignments } = this.parts;
    const assignment = name === null || later.includes(name) ? undefined : assignments.find(name);
    if (!assignment || !assignments.hasOpened(assignment, student)) return [];
    const inherited = this.#givenOut(assignment.basedOn, student, [...later, assignment.name]);
    return givenBy({ inherited, starter: this.starters.commitOf(assignment.name) });
  }
}

export function givenBy({ inherited, starter }: Pick<Origin, "inherited" | "starter">): string[] {
  return starter ? [...inherited, starter] : inherited;
}

async function newestIn(
  repository: Repository,
  deliveries: Delivery[],
  tip: string,
): Promise<Delivery | undefined> {
  for (const delivery of deliveries.toReversed()) {
    if (await isAncestor(repository, delivery.commit, tip)) return delivery;
  }
}

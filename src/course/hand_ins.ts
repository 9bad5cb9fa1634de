// The ways in which a commit reaches a branch: a push, and files that the server commits.
import type { Buffer } from "node:buffer";
import type { Conflict, MergedFiles, Person } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import { type Retry, spareBytes, storageError } from "../storage/mod.ts";
import { type Assignments, notOpen } from "./assignments.ts";
import {
  type Changes,
  contentsOf,
  fileChanges,
  isAncestor,
  listingOf,
  makeCommit,
  type NewFiles,
  textFilesOf,
} from "./commits.ts";
import type { Deliveries } from "./deliveries.ts";
import { askGit, git, type GitResult, tryGit } from "./git.ts";
import { COURSE_LIMITS } from "./limits.ts";
import { merge } from "./merge.ts";
import type { Arrival, Moved, Moves } from "./moves.ts";
import type { Openings } from "./openings.ts";
import type { RefChange } from "./packets.ts";
import { branchRef, type Repository, STAFF } from "./repository.ts";
import { type Assignment, checkName } from "./settings.ts";
import type { Submission } from "./submissions.ts";

export interface Push {
  body: Buffer;
  changes: RefChange[];
  receivedAt: number;
  protocol?: string;
  /** Staff bring in a student's earlier work, which is no submission. */
  isImport?: boolean;
}

export interface FilesHandIn {
  /** Laid over the branch's tip. Null deletes a file. */
  files: NewFiles;
  /** Whether to grade these files by themselves, whatever else the branch holds. */
  alone: boolean;
  /** Otherwise, the paths to grade. Without it, all that the branch holds. */
  only?: string[];
  message?: string;
  /** The tip that the files were edited from. */
  base?: string | null;
  receivedAt: number;
  retry?: Retry;
}

export interface HandInsParts {
  assignments: Assignments;
  deliveries: Deliveries;
  openings: Openings;
  moves: Moves;
}

export class HandIns {
  constructor(private readonly parts: HandInsParts) {}

  push(owner: string, push: Push): Promise<{ result: GitResult; moved: Moved[] }> {
    const { openings, moves, deliveries } = this.parts;
    const { body: input, changes, receivedAt, protocol, isImport } = push;
    return openings.using(owner, async (repository) => {
      if (changes.some(({ target }) => target)) await checkRoom(repository, input.length);
      const settings = isImport ? this.#importSettings(repository, changes) : [];
      const arrival = { receivedAt, isNoSubmission: isImport };
      let result: GitResult;
      const moved = await moves.record(repository, changes, arrival, async () => {
        const args = ["receive-pack", "--stateless-rpc", "."];
        result = await tryGit(repository.path, args, { input, protocol, settings });
      });
      for (const { assignment, commit } of moved.flatMap(({ submission }) => submission ?? [])) {
        const update = deliveries.waiting(assignment, owner);
        if (!update || !await isAncestor(repository, update.commit, commit)) continue;
        deliveries.save(assignment, { ...update, isMerged: true });
      }
      return { result: result!, moved };
    });
  }

  commit(person: Person, { name }: Assignment, handIn: FilesHandIn): Promise<Submission> {
    const { files, alone, message, base, receivedAt, retry } = handIn;
    const changes = fileChanges(files);
    return this.parts.openings.using(person.id, async (repository) => {
      const earlier = retry && await this.parts.moves.retried(repository, retry);
      if (earlier) return earlier;
      const parent = await tipToChange(repository, name, changes, base);
      const target = await makeCommit(repository, {
        parent,
        changes,
        author: person.name || person.id,
        at: receivedAt,
        message: message?.trim() || `Hand in ${name}`,
      });
      const arrival = { receivedAt, retry, paths: alone ? Object.keys(files) : handIn.only };
      const { submission } = await this.#move(repository, name, target, arrival);
      // Staff may have hidden or deleted the assignment just now.
      if (!submission) throw notOpen(name);
      return submission;
    });
  }

  /** Does what `git merge` of the update would, after committing `files`. It hands in nothing. */
  mergeUpdate(
    person: Person,
    { name }: Assignment,
    { files, base }: Pick<FilesHandIn, "files" | "base">,
  ): Promise<MergedFiles> {
    const { openings, deliveries, assignments } = this.parts;
    const edits = fileChanges(files);
    return openings.using(person.id, async (repository) => {
      const update = deliveries.waiting(name, person.id);
      if (!update) {
        throw new LabError("conflict", "no_update", {
          en: `You have every update of ${name} already.`,
          zh: `你已经合并了 ${name} 的所有更新。`,
        });
      }
      const common = { author: person.name || person.id, at: assignments.now() };
      let tip = await tipToChange(repository, name, edits, base);
      if (edits.size > 0) {
        const message = `Work on ${name}`;
        tip = await makeCommit(repository, { ...common, parent: tip, changes: edits, message });
      }
      const { target, conflicts } = await merged(repository, tip, update, common);
      await this.#move(repository, name, target, { receivedAt: common.at, isNoSubmission: true });
      const all = [...update.conflicts, ...conflicts];
      deliveries.save(name, { ...update, conflicts: all, isMerged: true });
      return { ...await textFilesOf(repository, target), conflicts: all };
    });
  }

  /** Makes these files the whole of an assignment's starter. Gives the commit. */
  commitStarter(name: string, files: NewFiles): Promise<string> {
    checkName(name);
    const changes = fileChanges(files);
    return this.parts.openings.using(STAFF, async (repository) => {
      const at = this.parts.assignments.now();
      const parent = await tipToChange(repository, name, changes);
      const message = `Starter of ${name}`;
      const commit = { parent, afresh: true, changes, author: "Staff", at, message };
      const target = await makeCommit(repository, commit);
      const isSame = parent &&
        (await askGit(repository.path, ["diff-tree", "--quiet", parent, target])).success;
      if (isSame) return parent;
      await this.#move(repository, name, target, { receivedAt: at });
      return target;
    });
  }

  async #move(
    repository: Repository,
    branch: string,
    target: string,
    arrival: Arrival,
  ): Promise<Partial<Moved>> {
    const ref = branchRef(branch);
    const make = (): Promise<Buffer> => git(repository.path, ["update-ref", ref, target]);
    return (await this.parts.moves.record(repository, [{ ref, target }], arrival, make))[0] ?? {};
  }

  /** An import may take the place of a branch that the course gave, and of nobody's work. */
  #importSettings(repository: Repository, changes: RefChange[]): string[] {
    const { openings, deliveries } = this.parts;
    const meetsWork = changes.map(({ ref }) => ref.slice(branchRef("").length))
      .some((name) => openings.isTheirs(repository, name, deliveries.of(name, repository.owner)));
    return ["receive.denyDeletes=true", `receive.denyNonFastForwards=${meetsWork}`];
  }
}

async function merged(
  repository: Repository,
  tip: string | null,
  { commit, branch }: { commit: string; branch: string },
  by: { author: string; at: number },
): Promise<{ target: string; conflicts: Conflict[] }> {
  if (!tip) return { target: commit, conflicts: [] };
  const common = `${(await askGit(repository.path, ["merge-base", tip, commit])).output}`.trim();
  if (common === tip) return { target: commit, conflicts: [] };
  const { changes, conflicts } = await merge(repository, {
    base: common ? await listingOf(repository, common) : new Map(),
    student: await listingOf(repository, tip),
    staff: await listingOf(repository, commit),
    read: (entries) => contentsOf(repository, entries),
  });
  const made = { ...by, parent: tip, merged: commit, changes, message: `Merge ${branch}` };
  return { target: await makeCommit(repository, made), conflicts };
}

async function tipToChange(
  repository: Repository,
  name: string,
  changes: Changes,
  base?: string | null,
): Promise<string | null> {
  const tip = repository.tip(branchRef(name));
  if (base !== undefined && base !== tip) {
    const message = {
      en: `The branch ${name} has changed since you read it. Read it again first.`,
      zh: `分支 ${name} 在你读取之后有了改动，请先重新读取。`,
    };
    throw new LabError("conflict", "branch_moved", message, { commit: tip });
  }
  const sizes = [...changes.values()].map((it) => it && "bytes" in it ? it.bytes.length : 0);
  await checkRoom(repository, sizes.reduce((sum, size) => sum + size, 0));
  return tip;
}

async function checkRoom(repository: Repository, bytes: number): Promise<void> {
  if (spareBytes(repository.path) < bytes) throw storageError(new Error("No space left on device"));
  const { repositoryBytes } = COURSE_LIMITS;
  if (await repository.bytes() + bytes <= repositoryBytes) return;
  throw new LabError("too_large", "over_quota", {
    en: `This would take the repository past its quota of ${repositoryBytes >> 20} MiB, so ` +
      "nothing was stored. Leave built files out of your commits.",
    zh: `这会使仓库超出 ${repositoryBytes >> 20} MiB 的配额，因此没有保存。请不要提交构建产物。`,
  });
}

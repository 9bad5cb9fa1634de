// The two ways in which a commit reaches a branch: a push, and files that the server commits.
import type { Buffer } from "node:buffer";
import type { Person } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import { type Retry, spareBytes, storageError } from "../storage/mod.ts";
import type { Assignment } from "./assignments.ts";
import { fileChanges, makeCommit } from "./commits.ts";
import { git, type GitResult, tryGit } from "./git.ts";
import { COURSE_LIMITS } from "./limits.ts";
import type { Moved, Moves } from "./moves.ts";
import type { Openings } from "./openings.ts";
import type { RefChange } from "./packets.ts";
import { branchRef, type Repository } from "./repository.ts";
import type { Submission } from "./submissions.ts";

export interface Push {
  body: Buffer;
  changes: RefChange[];
  receivedAt: number;
  protocol?: string;
}

export interface FilesHandIn {
  /** Laid over the branch's tip. Null deletes a file. */
  files: Record<string, string | null>;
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

export class HandIns {
  constructor(private readonly openings: Openings, private readonly moves: Moves) {}

  push(owner: string, push: Push): Promise<{ result: GitResult; moved: Moved[] }> {
    const { body: input, changes, receivedAt, protocol } = push;
    return this.openings.using(owner, async (repository) => {
      if (changes.some(({ target }) => target)) await checkRoom(repository, input.length);
      let result: GitResult;
      const moved = await this.moves.record(repository, changes, { receivedAt }, async () => {
        const args = ["receive-pack", "--stateless-rpc", "."];
        result = await tryGit(repository.path, args, { input, protocol });
      });
      return { result: result!, moved };
    });
  }

  commit(person: Person, { name }: Assignment, handIn: FilesHandIn): Promise<Submission> {
    const { files, alone, message, base, receivedAt, retry } = handIn;
    const changes = fileChanges(files);
    return this.openings.using(person.id, async (repository) => {
      const earlier = retry && await this.moves.retried(repository, retry);
      if (earlier) return earlier;
      const ref = branchRef(name);
      const parent = repository.tip(ref);
      if (base !== undefined && base !== parent) {
        const text = `The branch ${name} has changed since you read it. Read it again first.`;
        throw new LabError("conflict", "branch_moved", text, { commit: parent });
      }
      await checkRoom(repository, changes.length);
      const target = await makeCommit(repository, {
        parent,
        changes,
        author: person.name || person.id,
        message: message?.trim() || `Hand in ${name}`,
      });
      const arrival = { receivedAt, retry, paths: alone ? Object.keys(files) : handIn.only };
      const [moved] = await this.moves.record(
        repository,
        [{ ref, target }],
        arrival,
        () => git(repository.path, ["update-ref", ref, target, parent ?? ""]),
      );
      return moved.submission!;
    });
  }
}

async function checkRoom(repository: Repository, bytes: number): Promise<void> {
  if (spareBytes(repository.path) < bytes) throw storageError(new Error("No space left on device"));
  const { repositoryBytes } = COURSE_LIMITS;
  if (await repository.bytes() + bytes <= repositoryBytes) return;
  const message =
    `This would take the repository past its quota of ${repositoryBytes >> 20} MiB, ` +
    "so nothing was stored. Leave built files out of your commits.";
  throw new LabError("too_large", "over_quota", message);
}

// Git's smart HTTP transport, as gitprotocol-http(5) has it. The caller has checked who is asking.
import { Buffer } from "node:buffer";
import { LabError } from "../errors.ts";
import { isFull, isStorageError, storageError } from "../storage/mod.ts";
import type { BranchAccess, HiddenRefs } from "./branch_access.ts";
import { git, startGit } from "./git.ts";
import type { HandIns } from "./hand_ins.ts";
import { COURSE_LIMITS } from "./limits.ts";
import type { Log } from "./log.ts";
import type { Moved } from "./moves.ts";
import type { Openings } from "./openings.ts";
import {
  FLUSH,
  isNamedInUtf8,
  KEEP_ALIVE,
  notAPush,
  packet,
  type PushHead,
  pushOf,
  readPushHead,
  type Refusals,
  remarks,
  takesRemarks,
  wantsIn,
  withRefusals,
} from "./packets.ts";
import { type Repository, STAFF } from "./repository.ts";
import type { Caller } from "./roster.ts";

const KEEP_ALIVE_MS = 500;
const HEAD_BYTES = 1100 * COURSE_LIMITS.refsInPush;

export type GitCommand = "upload-pack" | "receive-pack";

export interface GitRequest {
  owner: string;
  /** Without one, no branch is hidden. */
  caller?: Caller;
  protocol?: string;
  body: AsyncIterable<Uint8Array>;
}

export type Narrator = (moved: Moved[], isWanted: () => boolean) => AsyncIterable<string[]>;

export interface GitServiceParts {
  openings: Openings;
  branchAccess: BranchAccess;
  handIns: HandIns;
  log: Log;
  now(): number;
}

export class GitService {
  #bytesInFlight = 0;

  constructor(private readonly parts: GitServiceParts) {}

  async advertise(
    owner: string,
    command: GitCommand,
    protocol = "",
    caller?: Caller,
  ): Promise<Buffer> {
    const { repository, hidden } = await this.#visit(owner, command, caller);
    // A push cannot arrive before it has this answer, so a rush of others must not make it late.
    const refs = await git(repository.path, [command, "--stateless-rpc", "--advertise-refs", "."], {
      protocol,
      settings: hiding(hidden),
      quick: command === "receive-pack",
    });
    if (command === "upload-pack" && protocol.split(":").includes("version=2")) return refs;
    return Buffer.concat([packet(`# service=git-${command}\n`), FLUSH, refs]);
  }

  /** `onEnd` is called when git has ended, which the stream's reader may bring about. */
  async fetch(request: GitRequest, onEnd: () => void): Promise<ReadableStream> {
    const { owner, caller, protocol, body } = request;
    const input = Buffer.concat(await Array.fromAsync(body));
    const { repository, hidden } = await this.#visit(owner, "upload-pack", caller);
    await this.parts.branchAccess.checkWants(repository, hidden, wantsIn(input));
    const { child, ended } = startGit(repository.path, ["upload-pack", "--stateless-rpc", "."], {
      input,
      protocol,
      settings: hiding(hidden),
    });
    ended.then(onEnd, onEnd);
    return child.stdout;
  }

  /** Resolves once the push is stored or refused. The answer then goes on with what `narrate` says. */
  async push(request: GitRequest, narrate: Narrator): Promise<ReadableStream | Buffer> {
    const held = { bytes: 0 };
    let head: PushHead | undefined;
    try {
      const { body, receivedAt } = await this.#receive(request, held, (it) => head = it);
      // Git asks with an empty push whether a large one would be let in.
      if (head!.changes.length === 0) return Buffer.alloc(0);
      const { answer, moved } = await this.#store(request, head!, body, receivedAt);
      if (!takesRemarks(head!) || !answer.subarray(-FLUSH.length).equals(FLUSH)) return answer;
      return narrated(answer.subarray(0, -FLUSH.length), (isWanted) => narrate(moved, isWanted));
    } catch (error) {
      const known = isStorageError(error) || isFull(error) ? storageError(error as Error) : error;
      if (!head || !(known instanceof LabError)) throw known;
      // Git shows the body of no failed request, so the reason goes in a successful one.
      return withRefusals(head, new Map(head.changes.map((change) => [change, known])));
    } finally {
      this.#bytesInFlight -= held.bytes;
    }
  }

  /** For a push that the server has put together. Gives git's answer. */
  async pushOrThrow(request: GitRequest): Promise<Buffer> {
    const held = { bytes: 0 };
    let head: PushHead;
    try {
      const { body, receivedAt } = await this.#receive(request, held, (it) => head = it);
      return (await this.#store(request, head!, body, receivedAt)).answer;
    } finally {
      this.#bytesInFlight -= held.bytes;
    }
  }

  #visit(
    owner: string,
    command: GitCommand,
    caller?: Caller,
  ): Promise<{ repository: Repository; hidden: HiddenRefs }> {
    const { openings, branchAccess } = this.parts;
    return openings.using(owner, async (repository) => ({
      repository,
      hidden: command === "upload-pack"
        ? await branchAccess.prepareFetch(caller, repository)
        : branchAccess.hiddenFrom(caller, repository),
    }));
  }

  /** A ref that is refused does not keep the others from being stored. */
  async #store(
    { owner, caller, protocol }: GitRequest,
    head: PushHead,
    whole: Buffer,
    receivedAt: number,
  ): Promise<{ answer: Buffer; moved: Moved[] }> {
    const { hidden } = await this.#visit(owner, "receive-pack", caller);
    const refusals: Refusals = new Map();
    for (const change of head.changes) {
      const reason = isNamedInUtf8(change) ? hidden.get(change.ref) : notUtf8(change.ref);
      if (reason && /\batomic\b/.test(head.abilities)) throw reason;
      if (reason) refusals.set(change, reason);
    }
    const changes = head.changes.filter((change) => !refusals.has(change));
    if (changes.length === 0) return { answer: withRefusals(head, refusals), moved: [] };
    const isImport = caller?.role === "admin" && owner !== STAFF;
    const push = { body: pushOf(changes, head, whole), changes, receivedAt, protocol, isImport };
    const { result: { output }, moved } = await this.parts.handIns.push(owner, push);
    if (isImport && moved.length > 0) {
      const to = Object.fromEntries(moved.map(({ ref, target }) => [ref, target]));
      this.parts.log.record({ by: caller.id, action: "import", student: owner, to });
    }
    return { answer: refusals.size > 0 ? withRefusals(head, refusals, output) : output, moved };
  }

  /** A push arrives when its list of commits has: their ids fix all that is still to come. */
  async #receive(
    { body }: GitRequest,
    held: { bytes: number },
    onHead: (head: PushHead) => void,
  ): Promise<{ body: Buffer; receivedAt: number }> {
    const pieces: Uint8Array[] = [];
    let head: PushHead | undefined;
    let receivedAt = 0;
    let length = 0;
    let problem: LabError | undefined;
    for await (const piece of body) {
      // A refused push is read to its end, since git listens only after it has sent everything.
      if (problem) continue;
      pieces.push(piece);
      length += piece.length;
      held.bytes += piece.length;
      this.#bytesInFlight += piece.length;
      if (!head) {
        head = readPushHead(Buffer.concat(pieces));
        if (head) onHead(head);
        else if (length > HEAD_BYTES) throw tooManyRefs();
        receivedAt = this.parts.now();
      }
      problem = head && this.#problemWith(head, length);
    }
    if (!head) throw notAPush();
    if (problem) throw problem;
    return { body: Buffer.concat(pieces), receivedAt };
  }

  #problemWith({ changes }: PushHead, length: number): LabError | undefined {
    const { refsInPush, pushBytes, pushBytesInFlight } = COURSE_LIMITS;
    if (changes.length > refsInPush) return tooManyRefs();
    if (length > pushBytes) {
      const message = `A push may have ${pushBytes >> 20} MiB, and this one has more, so nothing ` +
        "was stored. Leave built files and disk images out of your commits.";
      return new LabError("too_large", "too_large", message);
    }
    if (this.#bytesInFlight <= pushBytesInFlight) return undefined;
    return new LabError("unavailable", "uploads_busy", {
      en: "The server is taking in too many pushes. Push again in a moment.",
      zh: "服务器正在接收的推送太多，请稍后再试。",
    });
  }
}

function hiding(hidden: HiddenRefs): string[] {
  return [...hidden.keys()].map((ref) => `transfer.hideRefs=${ref}`);
}

function notUtf8(ref: string): LabError {
  const message = `The name of ${ref} is not UTF-8; it may be GBK. Rename it with "git branch -m".`;
  return new LabError("bad_input", "name_not_utf8", message);
}

function tooManyRefs(): LabError {
  const message = `A push may change ${COURSE_LIMITS.refsInPush} refs. Push fewer at once.`;
  return new LabError("too_large", "too_large", message);
}

function narrated(
  start: Buffer,
  narrate: (isWanted: () => boolean) => AsyncIterable<string[]>,
): ReadableStream<Uint8Array> {
  let isOpen = true;
  const tell = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    const send = (bytes: Buffer): void =>
      void (isOpen && controller.enqueue(new Uint8Array(bytes)));
    const timer = setInterval(() => send(KEEP_ALIVE), KEEP_ALIVE_MS);
    send(start);
    try {
      for await (const lines of narrate(() => isOpen)) if (lines.length > 0) send(remarks(lines));
    } catch (error) {
      // The push is stored, and must not seem to have failed.
      console.error("A push's report could not be given:", error);
    }
    clearInterval(timer);
    send(FLUSH);
    if (isOpen) controller.close();
  };
  return new ReadableStream({
    start: (controller) => void tell(controller),
    cancel: () => void (isOpen = false),
  });
}

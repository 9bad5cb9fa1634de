// Git's smart HTTP transport, as gitprotocol-http(5) has it. The caller has checked who is asking.
import { Buffer } from "node:buffer";
import { LabError } from "../errors.ts";
import { isFull, isStorageError, storageError } from "../storage/mod.ts";
import { git, startGit } from "./git.ts";
import type { HandIns, Push } from "./hand_ins.ts";
import { COURSE_LIMITS } from "./limits.ts";
import type { Moved } from "./moves.ts";
import type { Openings } from "./openings.ts";
import {
  FLUSH,
  KEEP_ALIVE,
  notAPush,
  packet,
  type PushHead,
  readPushHead,
  refusal,
  remarks,
} from "./packets.ts";

const KEEP_ALIVE_MS = 500;
const HEAD_BYTES = 1100 * COURSE_LIMITS.refsInPush;

export type GitCommand = "upload-pack" | "receive-pack";

export interface GitRequest {
  owner: string;
  protocol?: string;
  body: AsyncIterable<Uint8Array>;
}

export type Narrator = (moved: Moved[], isWanted: () => boolean) => AsyncIterable<string[]>;

export class GitService {
  #bytesInFlight = 0;

  constructor(private readonly openings: Openings, private readonly handIns: HandIns) {}

  async advertise(owner: string, command: GitCommand, protocol = ""): Promise<Buffer> {
    const { path } = await this.openings.using(owner, (it) => Promise.resolve(it));
    // A push cannot arrive before it has this answer, so a rush of others must not make it late.
    const refs = await git(path, [command, "--stateless-rpc", "--advertise-refs", "."], {
      protocol,
      quick: command === "receive-pack",
    });
    if (command === "upload-pack" && protocol.split(":").includes("version=2")) return refs;
    return Buffer.concat([packet(`# service=git-${command}\n`), FLUSH, refs]);
  }

  /** `onEnd` is called when git has ended, which the stream's reader may bring about. */
  async fetch({ owner, protocol, body }: GitRequest, onEnd: () => void): Promise<ReadableStream> {
    const input = Buffer.concat(await Array.fromAsync(body));
    const { path } = await this.openings.using(owner, (it) => Promise.resolve(it));
    const { child, ended } = startGit(path, ["upload-pack", "--stateless-rpc", "."], {
      input,
      protocol,
    });
    ended.then(onEnd, onEnd);
    return child.stdout;
  }

  /** Resolves once the push is stored or refused. The answer then goes on with what `narrate` says. */
  async push(request: GitRequest, narrate: Narrator): Promise<ReadableStream | Buffer> {
    const held = { bytes: 0 };
    let head: PushHead | undefined;
    try {
      const push = await this.#receive(request, held, (it) => head = it);
      // Git asks with an empty push whether a large one would be let in.
      if (push.changes.length === 0) return Buffer.alloc(0);
      const { result: { output }, moved } = await this.handIns.push(request.owner, push);
      if (!head!.takesRemarks || !output.subarray(-FLUSH.length).equals(FLUSH)) return output;
      return narrated(output.subarray(0, -FLUSH.length), (isWanted) => narrate(moved, isWanted));
    } catch (error) {
      const known = isStorageError(error) || isFull(error) ? storageError(error as Error) : error;
      // Git shows the body of no failed request, so the reason goes in a successful one.
      if (head && known instanceof LabError) return refusal(head, known);
      throw known;
    } finally {
      this.#bytesInFlight -= held.bytes;
    }
  }

  /** A push arrives when its list of commits has: their ids fix all that is still to come. */
  async #receive(
    { body, protocol }: GitRequest,
    held: { bytes: number },
    onHead: (head: PushHead) => void,
  ): Promise<Push> {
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
        receivedAt = Date.now();
      }
      problem = head && this.#problemWith(head, length);
    }
    if (!head) throw notAPush();
    if (problem) throw problem;
    return { body: Buffer.concat(pieces), changes: head.changes, receivedAt, protocol };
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
    const message = "The server is taking in too many pushes. Push again in a moment.";
    return new LabError("unavailable", "uploads_busy", message);
  }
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

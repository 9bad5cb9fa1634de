// Git speaks its own protocol here. This is only the framing that a server around it needs: to see
// what a request names, to refuse refs, and to add `remote:` lines. See gitprotocol-common(5).
import { Buffer, isUtf8 } from "node:buffer";
import { LabError } from "../errors.ts";

const LENGTH_DIGITS = 4;
const REMARK_CHARACTERS = 4000;
const DATA_BAND = 1;
const BAND_BYTES = 60_000;
/** Two ids and their spaces come before a command's ref. */
const REF_OFFSET = 82;

export const FLUSH = Buffer.from("0000");
/** An empty packet of data: the client shows nothing, and a proxy sees that the answer goes on. */
export const KEEP_ALIVE = packet("\x01");

export interface RefChange {
  ref: string;
  /** Null deletes the ref. */
  target: string | null;
}

export interface Command extends RefChange {
  /** As it was sent, without the client's abilities. */
  line: Buffer;
}

export interface PushHead {
  changes: Command[];
  shallows: Buffer[];
  abilities: string;
  /** In bytes. The pack follows. */
  length: number;
}

export type Refusals = Map<Command, LabError>;

export function packet(...parts: (string | Buffer)[]): Buffer {
  const content = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const length = (content.length + LENGTH_DIGITS).toString(16).padStart(LENGTH_DIGITS, "0");
  return Buffer.concat([Buffer.from(length), content]);
}

/** Lines that the client prints after "remote:". */
export function remarks(lines: string[]): Buffer {
  return Buffer.concat(lines.map((line) => packet(`\x02${line.slice(0, REMARK_CHARACTERS)}\n`)));
}

export function takesRemarks({ abilities }: PushHead): boolean {
  return /\bside-band-64k\b/.test(abilities);
}

export function isNamedInUtf8({ line }: Command): boolean {
  return isUtf8(line);
}

/** The objects that a fetch asks for. */
export function wantsIn(request: Buffer): string[] {
  return [...request.toString("latin1").matchAll(/want ([0-9a-f]{40})/gi)].map(([, id]) => id);
}

/** The list of changes that starts a push, or undefined while `start` does not hold all of it. */
export function readPushHead(start: Buffer): PushHead | undefined {
  const { contents, length } = readPackets(start);
  if (length === undefined) return undefined;
  const head: PushHead = { changes: [], shallows: [], abilities: "", length };
  for (const content of contents) {
    const [text, abilities] = content.toString("latin1").replace(/\n$/, "").split("\0");
    const line = Buffer.from(text, "latin1");
    head.abilities ||= abilities ?? "";
    // Whatever else git would act on, such as a signed push, would go unrecorded.
    const [, target, ref] = /^[0-9a-f]{40} ([0-9a-f]{40}) (.{1,1000})$/.exec(`${line}`) ?? [];
    if (ref) head.changes.push({ ref, target: /^0+$/.test(target) ? null : target, line });
    else if (text.startsWith("shallow ")) head.shallows.push(line);
    else throw notAPush();
  }
  return head;
}

/** The push, with only these of its changes. */
export function pushOf(changes: Command[], head: PushHead, body: Buffer): Buffer {
  if (changes.length === head.changes.length) return body;
  return Buffer.concat([
    ...head.shallows.map((line) => packet(line)),
    ...changes.map(({ line }, index) => packet(line, index === 0 ? `\0${head.abilities}` : "")),
    FLUSH,
    body.subarray(head.length),
  ]);
}

/** Git's answer to the rest of a push, if it was given any, joined by the refs that were refused. */
export function withRefusals(head: PushHead, refusals: Refusals, answer?: Buffer): Buffer {
  const isBanded = takesRemarks(head);
  const banded = isBanded && answer ? readPackets(answer).contents : [];
  const data = banded.filter(([band]) => band === DATA_BAND).map((it) => it.subarray(1));
  const report = answer && readPackets(isBanded ? Buffer.concat(data) : answer).contents;
  const status = Buffer.concat([
    ...(report ?? ["unpack ok\n"]).map((line) => packet(line)),
    ...[...refusals].map(([{ line }, { code }]) =>
      packet("ng ", line.subarray(REF_OFFSET), ` ${code}\n`)
    ),
    FLUSH,
  ]);
  if (!isBanded) return status;
  const parts = [remarks([...new Set([...refusals.values()].map(({ message }) => message))])];
  parts.push(...banded.filter(([band]) => band !== DATA_BAND).map((content) => packet(content)));
  for (let at = 0; at < status.length; at += BAND_BYTES) {
    parts.push(packet("\x01", status.subarray(at, at + BAND_BYTES)));
  }
  return Buffer.concat([...parts, FLUSH]);
}

export function notAPush(): LabError {
  return new LabError("bad_input", "bad_push", "This is not a push as git sends it.");
}

/** The packets before the first flush. `length` includes that, and is missing if none is there. */
function readPackets(bytes: Buffer): { contents: Buffer[]; length?: number } {
  const contents: Buffer[] = [];
  for (let at = 0; at + LENGTH_DIGITS <= bytes.length;) {
    const digits = bytes.toString("latin1", at, at + LENGTH_DIGITS);
    const length = /^[0-9a-f]{4}$/i.test(digits) ? parseInt(digits, 16) : NaN;
    if (length === 0) return { contents, length: at + LENGTH_DIGITS };
    if (!(length > LENGTH_DIGITS)) throw notAPush();
    if (at + length > bytes.length) break;
    contents.push(bytes.subarray(at + LENGTH_DIGITS, at += length));
  }
  return { contents };
}

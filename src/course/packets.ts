// Git speaks its own protocol here. This is only the framing that a server around it needs: to see
// which refs a push names, and to add `remote:` lines to git's answer. See gitprotocol-common(5).
import { Buffer } from "node:buffer";
import { LabError } from "../errors.ts";

const LENGTH_DIGITS = 4;
const REMARK_CHARACTERS = 4000;

export const FLUSH = Buffer.from("0000");
/** An empty packet of data: the client shows nothing, and a proxy sees that the answer goes on. */
export const KEEP_ALIVE = packet("\x01");

export interface RefChange {
  ref: string;
  /** Null deletes the ref. */
  target: string | null;
}

export interface PushHead {
  changes: RefChange[];
  takesRemarks: boolean;
}

export function packet(text: string): Buffer {
  const length = Buffer.byteLength(text) + LENGTH_DIGITS;
  return Buffer.from(length.toString(16).padStart(LENGTH_DIGITS, "0") + text);
}

/** Lines that the client prints after "remote:". */
export function remarks(lines: string[]): Buffer {
  return Buffer.concat(lines.map((line) => packet(`\x02${line.slice(0, REMARK_CHARACTERS)}\n`)));
}

/** Git's answer to a push that was never given to git. */
export function refusal({ changes, takesRemarks }: PushHead, error: LabError): Buffer {
  const lines = ["unpack ok", ...changes.map(({ ref }) => `ng ${ref} ${error.code}`)];
  const status = [...lines.map((line) => packet(`${line}\n`)), FLUSH];
  if (!takesRemarks) return Buffer.concat(status);
  const data = status.map((piece) => packet(`\x01${piece}`));
  return Buffer.concat([remarks([error.message]), ...data, FLUSH]);
}

/** The list of changes that starts a push, or undefined while `start` does not hold all of it. */
export function readPushHead(start: Buffer): PushHead | undefined {
  const head: PushHead = { changes: [], takesRemarks: false };
  for (let at = 0; at + LENGTH_DIGITS <= start.length;) {
    const digits = start.toString("latin1", at, at + LENGTH_DIGITS);
    const length = /^[0-9a-f]{4}$/i.test(digits) ? parseInt(digits, 16) : NaN;
    if (length === 0) return head;
    if (!(length > LENGTH_DIGITS)) throw notAPush();
    if (at + length > start.length) return undefined;
    const [line, abilities] = start.toString("utf8", at + LENGTH_DIGITS, at += length)
      .replace(/\n$/, "").split("\0");
    head.takesRemarks ||= /\bside-band-64k\b/.test(abilities ?? "");
    if (line.startsWith("shallow ")) continue;
    // Whatever else git would act on, such as a signed push, would go unrecorded.
    const [, target, ref] = /^[0-9a-f]{40} ([0-9a-f]{40}) (.{1,1000})$/.exec(line) ?? [];
    if (!ref || ref.includes("\ufffd")) throw notAPush();
    head.changes.push({ ref, target: /^0+$/.test(target) ? null : target });
  }
}

export function notAPush(): LabError {
  const message = "This is not a push as git sends it, with refs named in UTF-8.";
  return new LabError("bad_input", "bad_push", message);
}

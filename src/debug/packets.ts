import { bytesOfWord } from "./dwarf/locations.ts";

/** The longest packet body that the stub accepts, in bytes. It tells gdb so. */
export const MAX_PACKET_BYTES = 0x4000;

const CTRL_C = 0x03;
const START = 0x24;
const END = 0x23;
const NAK = 0x2d;

/** What gdb can send. Bodies are Latin-1 text: one character for each byte. */
export type Message =
  | { kind: "packet"; body: string }
  | { kind: "corrupt" | "oversized" | "interrupt" | "resend" };

/** Thrown for a packet whose arguments make no sense; gdb gets an error reply. */
export class BadPacket extends Error {}

/** Cuts the byte stream from gdb into messages, wherever its chunks happen to end. */
export class PacketReader {
  private state: "between" | "body" | "checksum" = "between";
  private body = "";
  private checksum = "";

  *read(bytes: Uint8Array): Generator<Message> {
    for (const byte of bytes) {
      const message = this.accept(byte);
      if (message) yield message;
    }
  }

  private accept(byte: number): Message | undefined {
    if (byte === START) {
      [this.state, this.body, this.checksum] = ["body", "", ""];
    } else if (this.state === "between") {
      if (byte === CTRL_C) return { kind: "interrupt" };
      if (byte === NAK) return { kind: "resend" };
    } else if (this.state === "checksum") {
      this.checksum += String.fromCharCode(byte);
      if (this.checksum.length === 2) return this.finish();
    } else if (byte === END) {
      this.state = "checksum";
    } else if (this.body.length <= MAX_PACKET_BYTES) {
      this.body += String.fromCharCode(byte);
    }
  }

  private finish(): Message {
    this.state = "between";
    if (this.body.length > MAX_PACKET_BYTES) return { kind: "oversized" };
    if (this.checksum.toLowerCase() !== checksumOf(this.body)) return { kind: "corrupt" };
    return { kind: "packet", body: this.body };
  }
}

/** Frames a reply, which must not hold `$`, `#`, `*` or `}`. */
export function frame(body: string): string {
  return `$${body}#${checksumOf(body)}`;
}

function checksumOf(body: string): string {
  let sum = 0;
  for (let index = 0; index < body.length; index++) sum += body.charCodeAt(index);
  return Uint8Array.of(sum).toHex();
}

export function decodeBytes(digits: string | undefined): Uint8Array {
  if (digits === undefined || digits.length % 2 !== 0 || /[^0-9a-f]/i.test(digits)) {
    throw new BadPacket();
  }
  return Uint8Array.fromHex(digits);
}

export function encodeText(text: string): string {
  return new TextEncoder().encode(text).toHex();
}

/** The low 32 bits of a number: gdb sign-extends kernel addresses to 64. */
export function decodeNumber(digits: string | undefined): number {
  if (digits === undefined || !/^[0-9a-f]{1,16}$/i.test(digits)) throw new BadPacket();
  return parseInt(digits.slice(-8), 16);
}

/** A register's value as it travels: in the target's byte order. */
export function encodeWord(value: number): string {
  return Uint8Array.from(bytesOfWord(value)).toHex();
}

export function decodeWord(digits: string | undefined): number {
  const bytes = decodeBytes(digits);
  if (bytes.length !== 4) throw new BadPacket();
  return new DataView(bytes.buffer).getUint32(0, true);
}

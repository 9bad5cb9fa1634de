import { hex } from "../hex.ts";
import type { Machine } from "../machine/mod.ts";
import type { History } from "./history.ts";
import {
  BadPacket,
  decodeBytes,
  decodeNumber,
  decodeWord,
  encodeText,
  encodeWord,
  MAX_PACKET_BYTES,
} from "./packets.ts";
import { describeTarget, type Register, REGISTERS } from "./registers.ts";
import type { StopPoints } from "./stop_points.ts";

const NO_SUCH_MEMORY = "E0e";
const NO_ROOM = "E1c";
const WATCH_KINDS = new Map([["2", "write"], ["3", "read"], ["4", "access"]] as const);

const FEATURES = `PacketSize=${MAX_PACKET_BYTES.toString(16)};QStartNoAckMode+;` +
  "qXfer:features:read+;ReverseStep+;ReverseContinue+;vContSupported+";

/** Questions whose answer never changes. The machine is one thread that gdb did not start. */
const FIXED_ANSWERS = new Map([
  ["qSupported", FEATURES],
  ["qAttached", "1"],
  ["qC", "QC1"],
  ["qfThreadInfo", "m1"],
  ["qsThreadInfo", "l"],
  ["vCont?", "vCont;c;C;s;S"],
]);

const MONITOR_HELP = "monitor tlb           list the TLB\n" +
  "monitor instructions  count the instructions executed since boot\n";

/** Answers the packets that look at or edit a machine at rest. */
export class Inspection {
  constructor(
    private readonly machine: Machine,
    private readonly history: History,
    private readonly points: StopPoints,
  ) {}

  /** The reply; empty for a packet that the stub does not know. Throws BadPacket. */
  answer(packet: string): string {
    const fields = packet.slice(1).split(/[,:=;]/);
    switch (packet[0]) {
      case "g":
        return REGISTERS.map((register) => this.read(register)).join("");
      case "G":
        return this.writeRegisters(fields[0]);
      case "p":
        return this.read(registerNumbered(fields[0]));
      case "P":
        return this.write(registerNumbered(fields[0]), decodeWord(fields[1]));
      case "m":
        return this.readMemory(decodeNumber(fields[0]), decodeNumber(fields[1]));
      case "M":
        return this.writeMemory(decodeNumber(fields[0]), decodeNumber(fields[1]), fields[2]);
      case "Z":
      case "z":
        return this.setStopPoint(fields, packet[0] === "Z");
      case "H":
      case "T":
        return "OK";
      default:
        return this.query(packet);
    }
  }

  private query(packet: string): string {
    const [name, ...fields] = packet.split(/[,:]/);
    if (name === "qRcmd") {
      return encodeText(this.monitor(new TextDecoder().decode(decodeBytes(fields[0])).trim()));
    }
    if (!packet.startsWith("qXfer:features:read:target.xml:")) return FIXED_ANSWERS.get(name) ?? "";
    const rest = describeTarget().slice(decodeNumber(fields[3]));
    const length = decodeNumber(fields[4]);
    return (rest.length > length ? "m" : "l") + rest.slice(0, length);
  }

  private monitor(command: string): string {
    if (command === "instructions") return `${this.machine.instructions}\n`;
    if (command !== "tlb") return MONITOR_HELP;
    const rows = this.machine.tlb().map(({ entryHi, entryLo0, entryLo1, pageMask }, index) =>
      `${String(index).padStart(5)} ${[entryHi, entryLo0, entryLo1, pageMask].map(hex).join(" ")}\n`
    );
    return `index EntryHi    EntryLo0   EntryLo1   PageMask\n${rows.join("")}`;
  }

  private read({ key }: Register): string {
    return encodeWord(key === undefined ? 0 : this.machine.getRegister(key));
  }

  private write({ key }: Register, value: number): string {
    // gdb also writes back values that it has not changed, which must not cost the future.
    if (key !== undefined && this.machine.getRegister(key) !== value) {
      this.history.edit(4, () => this.machine.setRegister(key, value));
    }
    return "OK";
  }

  private writeRegisters(digits: string): string {
    const values = (digits.match(/.{1,8}/gs) ?? []).map(decodeWord);
    if (values.length > REGISTERS.length) throw new BadPacket();
    values.forEach((value, number) => this.write(REGISTERS[number], value));
    return "OK";
  }

  private readMemory(address: number, length: number): string {
    const bytes = this.machine.readVirtual(address, Math.min(length, MAX_PACKET_BYTES / 2));
    return bytes.length > 0 ? bytes.toHex() : NO_SUCH_MEMORY;
  }

  private writeMemory(address: number, length: number, digits: string | undefined): string {
    const bytes = decodeBytes(digits);
    if (bytes.length !== length) throw new BadPacket();
    if (this.machine.readVirtual(address, length).length < length) return NO_SUCH_MEMORY;
    this.history.edit(length, () => this.machine.writeVirtual(address, bytes));
    return "OK";
  }

  private setStopPoint([kind, ...fields]: string[], present: boolean): string {
    const on = WATCH_KINDS.get(kind as "2");
    if (!on && kind !== "0" && kind !== "1") return "";
    const [address, length] = [decodeNumber(fields[0]), decodeNumber(fields[1])];
    const done = on
      ? this.points.setWatchpoint({ address, length, on }, present)
      : this.points.setBreakpoint(address, present);
    return done ? "OK" : NO_ROOM;
  }
}

function registerNumbered(digits: string): Register {
  const register: Register | undefined = REGISTERS[decodeNumber(digits)];
  if (!register) throw new BadPacket();
  return register;
}

/**
 * A polled 16550. It sends at once, and holds typed bytes until the guest takes them. Registers and
 * bits are those of the PC16550D data sheet, table II; reset values are QEMU's (hw/char/serial.c).
 */
import { FIRST_REVISION } from "../revision.ts";
import type { BoardHost } from "./host.ts";

/** What a snapshot keeps of the UART. */
export interface UartState {
  /** Indexed as the constants below say. */
  registers: number[];
  input: Uint8Array;
}

// Register offsets. Reading FCR gives IIR, which says what would cause an interrupt.
const DATA = 0;
const IER = 1;
const FCR = 2;
const LCR = 3;
const MCR = 4;
const LSR = 5;
const MSR = 6;
const SCRATCH = 7;
// What has no offset of its own. The last is set when a byte has gone, until IIR has reported it.
const DIVISOR_LOW = 8;
const DIVISOR_HIGH = 9;
const LAST_RECEIVED = 10;
const SENT_UNREPORTED = 11;
export const UART_REGISTERS = 12;

const Ier = { received: 0x01, sent: 0x02, all: 0x0f } as const;
const Iir = { nothing: 0x01, sent: 0x02, received: 0x04, fifosOn: 0xc0 } as const;
const Fcr = { fifosOn: 0x01, clearSending: 0x04, dmaMode: 0x08, triggerLevel: 0xc0 } as const;
const LCR_DIVISOR_ACCESS = 0x80;
const Mcr = { dtr: 0x01, rts: 0x02, out1: 0x04, out2: 0x08, loopback: 0x10, all: 0x1f } as const;
const Lsr = { dataReady: 0x01, transmitterEmpty: 0x60 } as const;
const Msr = { cts: 0x10, dsr: 0x20, ring: 0x40, carrier: 0x80 } as const;
const DIVISOR_FOR_9600_BAUD = 12;

const WRITABLE: Record<number, number> = {
  [IER]: Ier.all,
  [FCR]: Fcr.fifosOn | Fcr.dmaMode | Fcr.triggerLevel,
  [LCR]: 0xff,
  [MCR]: Mcr.all,
  [SCRATCH]: 0xff,
  [DIVISOR_LOW]: 0xff,
  [DIVISOR_HIGH]: 0xff,
};
/** In loopback, each modem output drives one of the inputs. */
const LOOPED = [[Mcr.rts, Msr.cts], [Mcr.dtr, Msr.dsr], [Mcr.out1, Msr.ring], [
  Mcr.out2,
  Msr.carrier,
]];
const FIFO_BYTES = 16;
const NOTHING = new Uint8Array(0);

export class Uart {
  #registers: number[] = new Array(UART_REGISTERS).fill(0);
  #input: Uint8Array = NOTHING;
  #inputStart = 0;
  #inputEnd = 0;
  #output: Uint8Array = NOTHING;
  #outputLength = 0;

  constructor(private readonly host: BoardHost) {
    this.#registers[MCR] = Mcr.out2;
    this.#registers[DIVISOR_LOW] = DIVISOR_FOR_9600_BAUD;
  }

  get pendingInput(): number {
    return this.#inputEnd - this.#inputStart;
  }

  /** The first revision's UART has no loopback and no interrupt causes, and forgets what was read. */
  get #basic(): boolean {
    return this.host.revision === FIRST_REVISION;
  }

  get #loopsBack(): boolean {
    return (this.#registers[MCR] & Mcr.loopback) !== 0 && !this.#basic;
  }

  read(offset: number): number {
    const register = this.#select(offset);
    switch (register) {
      case DATA:
        return this.#receive();
      case FCR:
        return (this.#registers[FCR] & Fcr.fifosOn ? Iir.fifosOn : 0) | this.#interruptCause();
      case LSR:
        return Lsr.transmitterEmpty | (this.#hasInput() ? Lsr.dataReady : 0);
      case MSR:
        if (!this.#loopsBack) return Msr.cts | Msr.dsr | Msr.carrier;
        return LOOPED.reduce((sum, [from, to]) => this.#registers[MCR] & from ? sum | to : sum, 0);
      default:
        return this.#registers[register];
    }
  }

  write(offset: number, value: number): void {
    const register = this.#select(offset);
    if (register === DATA) return this.#send(value);
    const r = this.#registers;
    const toggled = r[register] ^ value;
    if (register === IER && toggled & Ier.sent) r[SENT_UNREPORTED] = 1;
    if (register === FCR && (value & Fcr.clearSending || toggled & Fcr.fifosOn)) {
      r[SENT_UNREPORTED] = 1;
    }
    r[register] = value & (WRITABLE[register] ?? 0);
  }

  type(bytes: Uint8Array): void {
    if (this.#inputEnd + bytes.length > this.#input.length) {
      const pending = this.#pending();
      this.#input = enlarged(pending, bytes.length);
      this.#inputStart = 0;
      this.#inputEnd = pending.length;
    }
    this.#input.set(bytes, this.#inputEnd);
    this.#inputEnd += bytes.length;
  }

  peekOutput(): Uint8Array {
    return this.#outputLength === 0 ? NOTHING : this.#output.subarray(0, this.#outputLength);
  }

  takeOutput(): Uint8Array {
    if (this.#outputLength === 0) return NOTHING;
    const output = this.#output.slice(0, this.#outputLength);
    this.dropOutput();
    return output;
  }

  dropOutput(): void {
    this.#outputLength = 0;
    if (this.#output.length > 4096) this.#output = NOTHING;
  }

  save(): UartState {
    return { registers: this.#registers.slice(), input: this.#pending().slice() };
  }

  restore({ registers, input }: UartState): void {
    this.#registers = registers.slice();
    this.#inputStart = this.#inputEnd;
    this.type(input);
  }

  #pending(): Uint8Array {
    return this.#input.subarray(this.#inputStart, this.#inputEnd);
  }

  #select(offset: number): number {
    return offset <= IER && this.#registers[LCR] & LCR_DIVISOR_ACCESS
      ? DIVISOR_LOW + offset
      : offset;
  }

  #hasInput(): boolean {
    if (this.pendingInput === 0) this.host.polled();
    return this.pendingInput > 0;
  }

  #receive(): number {
    const r = this.#registers;
    if (!this.#hasInput()) return this.#basic || r[FCR] & Fcr.fifosOn ? 0 : r[LAST_RECEIVED];
    this.host.changed();
    return r[LAST_RECEIVED] = this.#input[this.#inputStart++];
  }

  #send(byte: number): void {
    this.#registers[SENT_UNREPORTED] = 1;
    if (this.#loopsBack) {
      if (this.pendingInput < FIFO_BYTES) this.type(Uint8Array.of(byte));
      return;
    }
    if (this.#outputLength === this.#output.length) this.#output = enlarged(this.#output, 64);
    this.#output[this.#outputLength++] = byte;
  }

  #interruptCause(): number {
    const r = this.#registers;
    if (this.#basic) return Iir.nothing;
    if (r[IER] & Ier.received && this.#hasInput()) return Iir.received;
    if (!(r[IER] & Ier.sent && r[SENT_UNREPORTED])) return Iir.nothing;
    r[SENT_UNREPORTED] = 0;
    this.host.changed();
    return Iir.sent;
  }
}

function enlarged(bytes: Uint8Array, extra: number): Uint8Array {
  const larger = new Uint8Array(2 * bytes.length + extra);
  larger.set(bytes);
  return larger;
}

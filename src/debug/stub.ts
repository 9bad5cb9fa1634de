import { type Elf, explainCrash, type Machine, type Stop } from "../machine/mod.ts";
import { Inspection } from "./inspection.ts";
import { Motions, type Rest } from "./motion.ts";
import {
  BadPacket,
  decodeNumber,
  encodeText,
  frame,
  type Message,
  PacketReader,
} from "./packets.ts";
import { Playback } from "./playback.ts";
import type { Motion } from "./search.ts";
import { StopPoints } from "./stop_points.ts";

const INTERRUPTED = "T02thread:1;";
const TRAPPED = "T05thread:1;";
const SEGMENTATION_FAULT = "T0bthread:1;";
const EXITED = "W00";
const BAD_ARGUMENT = "E16";
const BUSY = "E10";
const WATCH_NAMES = { write: "watch", read: "rwatch", access: "awatch" };

export interface GdbStubOptions {
  /** Sends bytes to gdb. */
  send(bytes: Uint8Array): void;
  /** Takes the guest's console output. Replay never repeats any. */
  output(bytes: Uint8Array): void;
  /** Lets the stub explain a crash in gdb's console. */
  elf?: Elf;
}

/**
 * One gdb connection to one machine, over any transport. From construction until `dispose` the
 * stub is in charge: the machine rests until gdb resumes it, and its owner goes through `run` and
 * `type` here instead of the machine's own.
 */
export class GdbStub {
  /** Set once gdb has let go, or the guest has halted under it. Time to `dispose`. */
  detached = false;
  /** Whether gdb let go with `kill`. */
  killed = false;

  private readonly reader = new PacketReader();
  private readonly playback: Playback;
  private readonly motions: Motions;
  private readonly inspection: Inspection;
  private acknowledging = true;
  private lastReply = "";
  private stopReply = TRAPPED;

  constructor(private readonly machine: Machine, private readonly options: GdbStubOptions) {
    const { history, search } = this.playback = new Playback(machine, options);
    const points = new StopPoints();
    this.motions = new Motions(machine, search, points);
    this.inspection = new Inspection(machine, history, points);
  }

  /** Whether gdb is waiting for the machine to stop. While it is, keep calling `run`. */
  get running(): boolean {
    return this.playback.running;
  }

  /** Takes bytes from gdb. */
  receive(bytes: Uint8Array): void {
    for (const message of this.reader.read(bytes)) {
      if (!this.detached) this.handle(message);
    }
  }

  /** Takes keystrokes for the guest. */
  type(bytes: Uint8Array): void {
    this.playback.history.type(bytes);
  }

  /** Works on gdb's request. After "idle" or "asleep", wait as for the machine, or for gdb. */
  run(budget: number): Stop {
    return this.playback.run(budget);
  }

  /** Hands the machine back: in the present, and without breakpoints or watchpoints. */
  dispose(): void {
    this.detach();
    this.playback.dispose();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  private handle(message: Message): void {
    if (message.kind === "interrupt") return this.interrupt();
    if (this.acknowledging) {
      if (message.kind === "resend") return this.write(this.lastReply);
      this.write(message.kind === "corrupt" ? "-" : "+");
    }
    if (message.kind === "oversized") this.reply(BAD_ARGUMENT);
    if (message.kind !== "packet") return;
    try {
      this.obey(message.body);
    } catch (error) {
      if (!(error instanceof BadPacket)) throw error;
      this.reply(BAD_ARGUMENT);
    }
  }

  private obey(packet: string): void {
    if (/^(D|k$|vKill)/.test(packet)) {
      this.killed = packet[0] !== "D";
      if (packet !== "k") this.reply("OK");
      return this.detach();
    }
    if (this.running) return this.reply(BUSY);
    if (packet === "?") return this.reply(this.stopReply);
    if (packet === "QStartNoAckMode") {
      this.acknowledging = false;
      return this.reply("OK");
    }
    const motion = this.motionFor(packet);
    if (motion) this.playback.start(this.perform(motion));
    else this.reply(this.inspection.answer(packet));
  }

  private motionFor(packet: string): Motion<Rest> | undefined {
    if (packet === "bs") return this.motions.reverseStep();
    if (packet === "bc") return this.motions.reverseContinue();
    // A signal to deliver means nothing to a bare machine.
    const [, action, address] = /^vCont;([cs])/i.exec(packet) ?? /^([cs])(.+)?$/.exec(packet) ??
      /^([CS])..(?:;(.+))?$/.exec(packet) ?? [];
    if (!action) return undefined;
    if (address) {
      const pc = decodeNumber(address);
      this.playback.history.edit(4, () => this.machine.setRegister("pc", pc));
    }
    return action.toLowerCase() === "s" ? this.motions.step() : this.motions.continue();
  }

  private *perform(motion: Motion<Rest>): Motion<void> {
    const rest = yield* motion;
    this.reply(this.stopReply = this.describe(rest));
    if (rest.reason === "halted") this.detach();
  }

  private describe(rest: Rest): string {
    switch (rest.reason) {
      case "halted":
        return EXITED;
      case "start_of_history":
        return `${TRAPPED}replaylog:begin;`;
      case "watchpoint":
        return `${TRAPPED}${WATCH_NAMES[rest.on]}:${(rest.address >>> 0).toString(16)};`;
      case "crashed": {
        const { elf } = this.options;
        if (elf) this.reply(`O${encodeText(`${explainCrash(rest.crash, elf).message}\n`)}`);
        return SEGMENTATION_FAULT;
      }
      default:
        return TRAPPED;
    }
  }

  private interrupt(): void {
    if (!this.running) return;
    this.playback.interrupt();
    this.reply(this.stopReply = INTERRUPTED);
  }

  private detach(): void {
    if (this.detached) return;
    this.detached = true;
    this.playback.release();
  }

  private reply(body: string): void {
    this.write(this.lastReply = frame(body));
  }

  private write(text: string): void {
    this.options.send(new TextEncoder().encode(text));
  }
}

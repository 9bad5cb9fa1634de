import { GdbStub } from "../../src/debug/mod.ts";
import { encodeWord, frame } from "../../src/debug/packets.ts";
import { Machine, parseElf } from "../../src/machine/mod.ts";
import { assert } from "../support/bdd.ts";
import { buildGuest } from "../support/guest.ts";
import { repeatWhile } from "../support/repeat.ts";

let built: ReturnType<typeof buildGuest>;
export const debuggee = () => built ??= buildGuest({ file: "debuggee.c" });

export function lineOf(comment: string) {
  const lines = Deno.readTextFileSync(new URL("../guest/debuggee.c", import.meta.url)).split("\n");
  return lines.findIndex((line) => line.endsWith(`/* ${comment} */`)) + 1;
}

export function gdbCommand(kernel: string, ...commands: string[]) {
  const script = ["set remotetimeout 60", ...commands].flatMap((command) => ["-ex", command]);
  return ["gdb-multiarch", "-nx", "-batch", kernel, ...script];
}

export function assertInOrder(text: string, parts: string[]) {
  let from = 0;
  for (const part of parts) {
    const at = text.indexOf(part, from);
    assert.ok(at >= 0, `No "${part}" after character ${from} of:\n${text}`);
    from = at + part.length;
  }
}

/** A stub on a new machine, with the test in gdb's place. */
export class Client {
  readonly elf;
  readonly machine;
  readonly stub;
  received = "";
  console = "";

  constructor(kernel: Uint8Array, options?: Parameters<typeof Machine.boot>[1]) {
    this.elf = parseElf(kernel);
    this.machine = Machine.boot(this.elf, options);
    this.stub = new GdbStub(this.machine, {
      send: (bytes) => this.received += new TextDecoder().decode(bytes),
      output: (bytes) => this.console += new TextDecoder().decode(bytes),
    });
  }

  /** Sends bytes and returns the stub's immediate answer. */
  send(text: string) {
    this.received = "";
    this.stub.receive(Uint8Array.from(text, (character) => character.charCodeAt(0)));
    return this.received;
  }

  /** The reply to a packet, or nothing if the guest came to wait for input first. */
  ask(packet: string) {
    this.send(frame(packet));
    repeatWhile(() => this.stub.running && this.stub.run(1_000_000).reason !== "idle");
    return /\$([^$]*)#..$/.exec(this.received)?.[1];
  }

  addressOf(symbol: string) {
    return this.elf.symbol(symbol)!.address.toString(16);
  }

  assertWord(symbol: string, value: number) {
    assert.equal(this.ask(`m${this.addressOf(symbol)},4`), encodeWord(value));
  }

  [Symbol.dispose]() {
    this.stub.dispose();
    this.machine.dispose();
  }
}

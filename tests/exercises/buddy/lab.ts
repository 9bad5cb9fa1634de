import { BuddySession } from "../../../src/buddy/mod.ts";
import { LabError } from "../../../src/errors.ts";
import { Machine, parseElf, type Stop } from "../../../src/machine/mod.ts";
import { assert } from "../../support/bdd.ts";

/** A machine with the exercise's view of it, driven as a session drives it. */
export class Lab {
  readonly elf;
  readonly machine;
  buddy;

  constructor(image: Uint8Array) {
    this.elf = parseElf(image);
    this.machine = Machine.boot(this.elf);
    this.buddy = new BuddySession(this.machine, this.elf);
  }

  /** Runs until the guest waits or stops, or `most` instructions have passed. */
  settle(slice = 1_000_000, most = 200_000_000) {
    let stop: Stop;
    const end = this.machine.instructions + most;
    do stop = this.buddy.run(slice); while (
      stop.reason === "budget" && this.machine.instructions < end
    );
    return this;
  }

  hold() {
    for (let runs = 0; !this.buddy.held; runs++) {
      assert.ok(runs < 1000, "The kernel never got to where tests start.");
      assert.equal(this.buddy.runToInit(1_000_000).reason, "budget");
    }
    return this;
  }

  type(text: string) {
    this.machine.type(new TextEncoder().encode(text));
    return this;
  }

  output() {
    return new TextDecoder().decode(this.machine.takeOutput());
  }

  /** Goes on with a new view, made from what a server would have stored. */
  reload(saved = this.buddy.save()) {
    this.buddy.dispose();
    this.buddy = new BuddySession(this.machine, this.elf, JSON.parse(JSON.stringify(saved)));
  }

  [Symbol.dispose]() {
    this.buddy.dispose();
    this.machine.dispose();
  }
}

/** The image with some symbols renamed, as if the kernel did not have them. */
export function without(image: Uint8Array, ...names: string[]) {
  const copy = image.slice();
  const text = Array.from(image, (byte) => String.fromCharCode(byte)).join("");
  for (const name of names) {
    for (const { index } of text.matchAll(new RegExp(`${name}\0`, "g"))) copy[index] ^= 0x20;
  }
  return copy;
}

export function refusal(action: () => unknown) {
  try {
    action();
  } catch (error) {
    if (error instanceof LabError) return error;
    throw error;
  }
  assert.fail("it was not refused");
}

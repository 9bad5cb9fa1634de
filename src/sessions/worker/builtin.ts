import { type Elf, parseElf, type Snapshot } from "../../machine/mod.ts";
import { type PackedBlob, packSharedBlob } from "../../storage/mod.ts";
import { Guest, type SavedGuest } from "./guest.ts";
import { SLICE_INSTRUCTIONS } from "./task.ts";

/** Our kernel, booted once. New sessions are copies that share its pages and its stored form. */
export class Builtin {
  readonly elf: Elf;
  readonly elfBlob: PackedBlob;
  readonly bootedBlob: PackedBlob;
  readonly bootOutput: Uint8Array;
  readonly #snapshot: Snapshot;
  readonly #saved: SavedGuest;

  constructor(image: Uint8Array) {
    this.elf = parseElf(image);
    this.elfBlob = packSharedBlob(image);
    const guest = Guest.boot(this.elf);
    while (guest.run(SLICE_INSTRUCTIONS).reason === "budget");
    guest.buddy.takeCalls();
    this.bootOutput = guest.machine.takeOutput();
    this.bootedBlob = packSharedBlob(guest.toBytes());
    this.#snapshot = guest.machine.snapshot();
    this.#saved = guest.save();
    guest.dispose();
  }

  copy(): Guest {
    return Guest.from(this.#snapshot, this.elf, this.#saved);
  }
}

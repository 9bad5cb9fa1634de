import type { RaceSearch } from "../../api/mod.ts";
import { searchTest, type Test } from "../../judge/mod.ts";
import type { Disks } from "../protocol.ts";
import { Computer, type Kernel } from "./computer.ts";
import type { Task } from "./task.ts";

/** How long one request works on the search. The session's other requests wait meanwhile. */
const TURN_MS = 1_000;

/** A session's search for races, between two requests. It is not stored. */
export class RaceJob {
  #search: ReturnType<typeof searchTest> | undefined;
  #latest: () => RaceSearch;

  constructor(readonly kernel: Kernel, readonly disks: Disks, test?: Test) {
    const computer = Computer.boot(kernel, disks);
    try {
      this.#search = searchTest(computer.machine, kernel.elf, test);
      // It has its own copy of the machine from its first step on.
      this.#latest = this.#step();
    } finally {
      computer.dispose();
    }
  }

  get isAbandoned(): boolean {
    return !this.#search && !this.#latest().done;
  }

  *advance(): Task<RaceSearch> {
    const deadline = performance.now() + TURN_MS;
    while (this.#search && performance.now() < deadline) {
      this.#latest = this.#step();
      yield;
    }
    return this.#latest();
  }

  /** Frees its machine. A result that it has reached stays. */
  stop(): void {
    this.#search?.return(this.#latest());
    this.#search = undefined;
  }

  #step(): () => RaceSearch {
    const step = this.#search!.next();
    if (!step.done) return step.value;
    this.#search = undefined;
    return () => step.value;
  }
}

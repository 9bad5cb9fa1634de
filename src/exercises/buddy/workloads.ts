// What the test points ask of an allocator. A workload reacts to the addresses that it is given,
// so it reaches the same situations whichever blocks the allocator prefers.
import { GRADER_LIMITS, type Random, type Trial as AnyTrial } from "../../judge/mod.ts";
import type { Referee } from "./referee.ts";
import { buddyOf, inRegion, MAX_REQUEST, PAGE_SIZE } from "./region.ts";

type Trial = AnyTrial<Referee>;
type Workload = (trial: Trial, random: Random) => void;
type Sizes = (random: Random) => number;

const alloc = (trial: Trial, size: number): number | undefined => trial.take({ op: "alloc", size });
const free = (trial: Trial, step: number): void => void trial.take({ op: "free", step });

const SMALL_EDGES = [1, PAGE_SIZE - 1, PAGE_SIZE, PAGE_SIZE];
const LARGE_EDGES = [PAGE_SIZE + 1, 6144, MAX_REQUEST - 1, MAX_REQUEST];

/** Many allocators round to a power of two first. */
const NEAR_POWERS = Array.from({ length: 11 }, (_, bit) => 2 << bit)
  .flatMap((power) => [power - 1, power, power + 1]);

export const small: Sizes = (random) => {
  const kind = random.below(3);
  return kind === 0
    ? 1 + random.below(PAGE_SIZE)
    : random.pick(kind === 1 ? SMALL_EDGES : NEAR_POWERS);
};
export const large: Sizes = (random) =>
  random.below(2) ? random.pick(LARGE_EDGES) : PAGE_SIZE + 1 + random.below(PAGE_SIZE);
export const mixed: Sizes = (random) => (random.below(5) < 3 ? small : large)(random);

/** Allocates until memory runs out, and asks a few times more. */
export function exhaust(sizes: Sizes): Workload {
  return (trial, random) => {
    for (let refusals = 0; refusals < 8;) {
      if (alloc(trial, sizes(random)) === undefined) refusals++;
    }
  };
}

/** Runs out of 8 KiB blocks while one 4 KiB block is left. */
export const exhaustAroundHalf: Workload = (trial, random) => {
  alloc(trial, small(random));
  exhaust(large)(trial, random);
  exhaust(small)(trial, random);
};

/** Takes and frees a handful of blocks, in every order that chance finds. */
export function wander(sizes: Sizes, steps: number): Workload {
  return (trial, random) => mingle(trial, random, sizes, steps, []);
}

/**
 * With memory full, frees and takes a few neighbours at each end of the region and inside it.
 * An allocator that inserts at the tail comes back to a freed block only now.
 */
export function churnWhenFull(sizes: Sizes, steps: number): Workload {
  return (trial, random) => {
    const crowd = 8;
    for (const position of [0, 1, random.below(100) / 100]) {
      exhaust(sizes)(trial, random);
      const blocks = byAddress(trial);
      const start = Math.floor(position * (blocks.length - crowd));
      mingle(trial, random, sizes, steps / 3, blocks.slice(start, start + crowd));
    }
  };
}

/** Frees one half of every split block, so that list 0 is as long as it can be. */
export const fragment: Workload = (trial, random) => {
  const halves = byAddress(trial)
    .filter((step) => trial.referee.ledger.blockAt(trial.live.get(step)! / PAGE_SIZE)!.pages === 1);
  const chosen = [];
  for (let i = 0; i + 1 < halves.length; i += 2) chosen.push(halves[i + random.below(2)]);
  while (chosen.length > 0) free(trial, random.draw(chosen));
};

/** Frees the buddies of the last and the first block of list 0, which a faulty scan passes over. */
export const mergeAtListEnds: Workload = (trial) => {
  for (const end of [-1, 0]) {
    const half = trial.referee.lists()[0].at(end)!;
    const [step] = [...trial.live].find(([, address]) => address === buddyOf(half) * PAGE_SIZE)!;
    free(trial, step);
  }
};

/** Takes and frees blocks anywhere in the region. */
export function scatter(sizes: Sizes, steps: number): Workload {
  return (trial, random) => mingle(trial, random, sizes, steps, [...trial.live.keys()], Infinity);
}

/** Frees everything, in random order. */
export const drain: Workload = (trial, random) => {
  const blocks = [...trial.live.keys()];
  while (blocks.length > 0) free(trial, random.draw(blocks));
};

/** Splits and merges this often after the allocator last reached a new page of its own memory. */
const ROUNDS_WITHOUT_GROWTH = 2200;
/** Until it has spent this many instructions, an allocator is run on regardless. */
const CHEAP_INSTRUCTIONS = 20_000_000;
const SPARE_BLOCKS = 8;

/**
 * Splits and merges over and over, to overflow a table or a counter that grows each time. A slow
 * allocator is let off early, unless stores to ever new pages show that it has such a table.
 */
export const endure: Workload = (trial, random) => {
  // With few blocks left, each is reused often wherever it is inserted, and lists are quick to check.
  while (trial.referee.ledger.freeBlocks[1] > SPARE_BLOCKS) alloc(trial, MAX_REQUEST);
  const reached = new Set<number>();
  const takeAndFree = (size: number): void => {
    const step = alloc(trial, size)!;
    noteStores(trial, reached);
    free(trial, step);
    noteStores(trial, reached);
  };
  for (
    let calm = 0;
    calm < ROUNDS_WITHOUT_GROWTH || trial.instructions < CHEAP_INSTRUCTIONS;
    calm++
  ) {
    if (trial.steps.length + 4 > GRADER_LIMITS.steps) return;
    const before = reached.size;
    takeAndFree(small(random));
    if (random.below(10) === 0) takeAndFree(large(random));
    if (reached.size > before) calm = 0;
  }
};

export function inTurn(...workloads: Workload[]): Workload {
  return (trial, random) => workloads.forEach((workload) => workload(trial, random));
}

/** A random walk in which only `blocks` are freed, and new blocks join them, up to `most`. */
function mingle(
  trial: Trial,
  random: Random,
  sizes: Sizes,
  steps: number,
  blocks: number[],
  most = 10,
): void {
  for (let i = 0; i < steps; i++) {
    if (blocks.length >= most || (blocks.length > 0 && random.below(2) === 0)) {
      free(trial, random.draw(blocks));
    } else {
      const step = alloc(trial, sizes(random));
      if (step !== undefined) blocks.push(step);
    }
  }
}

function byAddress({ live }: Trial): number[] {
  return [...live].sort(([, a], [, b]) => a - b).map(([step]) => step);
}

function noteStores({ guest: { lastResult } }: Trial, reached: Set<number>): void {
  if (lastResult?.outcome !== "returned") return;
  for (const { page } of lastResult.written) if (!inRegion(page)) reached.add(page);
}

// The exam's five test points. The course names their themes and scores; the calls are ours.
import type { Guest, PointPlan, Random, Step, Workload } from "../../judge/mod.ts";
import type { Heap } from "./heap.ts";
import { HEADER, HEAP_BEGIN, HEAP_END, MIB, UNIT } from "./model.ts";

const malloc = (size: number): Step => ({ op: "malloc", size });
const free = (step: number): Step => ({ op: "free", step });
const steps = (...steps: Step[]): Workload<Heap> => (trial) => trial.takeAll(steps);

const SAMPLE = [MIB, MIB, MIB, MIB, 100];
const SAMPLE_FAILS_AT = 3;

/** Like the course's sample, it asks only for aligned blocks of the heap that do not touch. */
function passesSample(_heap: Heap, guest: Guest): boolean {
  const taken: [number, number][] = [];
  return SAMPLE.every((size, index) => {
    const start = guest.call("malloc", [size]).value >>> 0;
    if (index === SAMPLE_FAILS_AT) return start === 0;
    const end = start + size;
    const touches = taken.some(([low, high]) => [start, end].some((at) => at >= low && at <= high));
    taken.push([start, end]);
    return start >= HEAP_BEGIN && end <= HEAP_END && start % UNIT === 0 && !touches;
  });
}

/** A hole of 128 bytes behind a first block, and a request that leaves `rest` of it. */
const refill = (rest: number): Workload<Heap> =>
  steps(malloc(8), malloc(128), malloc(8), free(1), malloc(128 - rest), malloc(8), free(4));

/** Three blocks in a row, freed in the given order. With `first` of 0 they start the heap. */
const freeInOrder = (first: number, order: number[]): Workload<Heap> =>
  steps(...[8, 16, 40, 64, 8].slice(1 - first).map(malloc), ...order.map((n) => free(first + n)));

const ORDERS = [[0, 1, 2], [2, 1, 0], [0, 2, 1]];

/** The last block ends the heap, less `rest` bytes. */
const fillHeap = (rest: number): Step[] => [MIB, MIB, MIB, MIB - 4 * HEADER - rest].map(malloc);

type Sizes = (random: Random) => number;
const small: Sizes = (random) => 1 + random.below(random.pick([16, 64, 256, 2048]));
const large: Sizes = (random) => random.below(4) === 0 ? MIB : 1 + random.below(MIB);
const mixed: Sizes = (random) => random.pick([small, small, small, large])(random);

/** Random calls, which keep about `crowd` blocks in use and never free the first `kept` steps'. */
const churn =
  (sizes: Sizes, calls: number, crowd: number, kept = 0): Workload<Heap> => (trial, random) => {
    for (let count = 0; count < calls; count++) {
      const live = [...trial.live.keys()].filter((step) => step >= kept);
      const frees = random.below(2 * crowd) < live.length;
      trial.take(frees ? free(random.pick(live)) : malloc(sizes(random)));
    }
    const live = [...trial.live.keys()].filter((step) => step >= kept);
    while (live.length > 0) trial.take(free(random.draw(live)));
  };

const OUTSIDE = [0, 0x00400018, HEAP_BEGIN - UNIT, HEAP_BEGIN, HEAP_END + HEADER, 0xfffffff8];

const foreignAddresses = steps(
  malloc(256),
  malloc(64),
  ...[8, 24, 32, 128, 248].map((offset) => ({ op: "free-inside", step: 0, offset })),
  ...[...OUTSIDE, HEAP_BEGIN + MIB, HEAP_END].map((address) => ({ op: "free", address })),
);

const MOVES = [malloc(8), malloc(64), { op: "free" }];

export const POINTS: PointPlan<Heap>[] = [
  {
    id: 1,
    names: { en: "The sample", zh: "样例" },
    max: 20,
    needs: [],
    workloads: [],
    sample: { passes: passesSample, steps: SAMPLE.map(malloc) },
  },
  {
    id: 2,
    names: { en: "Simple use", zh: "基础分配与释放" },
    max: 10,
    needs: [1],
    workloads: [steps(...[32, 40, 1, 7, 9, 4095].map(malloc)), ...[0, 8, 24, 32, 64].map(refill)],
  },
  {
    id: 3,
    names: { en: "Many calls", zh: "高频调用" },
    max: 10,
    needs: [1],
    workloads: [...ORDERS.map((order) => freeInOrder(1, order)), churn(small, 2000, 60, 1)],
    moves: MOVES,
  },
  {
    id: 4,
    names: { en: "More than 4 MiB in all", zh: "累计申请超过 4 MiB" },
    max: 20,
    needs: [2, 3],
    workloads: [
      steps(malloc(MIB), free(0), malloc(MIB)),
      steps(...fillHeap(0), malloc(1), free(3), malloc(MIB - 4 * HEADER)),
      steps(...fillHeap(24), free(2), free(3), malloc(MIB)),
      steps(...fillHeap(HEADER + UNIT), malloc(UNIT), free(4)),
      churn(large, 600, 6),
    ],
    moves: [malloc(MIB), malloc(8), { op: "free" }],
  },
  {
    id: 5,
    names: { en: "Everything mixed", zh: "综合测试" },
    max: 40,
    needs: [4],
    workloads: [
      ...ORDERS.map((order) => freeInOrder(0, order)),
      foreignAddresses,
      churn(small, 600, 4),
      churn(mixed, 2500, 30),
      churn(small, 1500, 400),
    ],
    moves: MOVES,
    includes: [2, 3, 4],
  },
];

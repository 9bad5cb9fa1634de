// The course has published no test points for this exam. These are ours.
import type { PointPlan, Step, Workload } from "../../judge/mod.ts";
import { PTE_C_CACHEABLE, PTE_COW, PTE_D, PTE_G, PTE_V } from "../../mos/mod.ts";
import {
  BOUNDARIES,
  FLAGS,
  LONG_LAYOUTS,
  LONG_RANGE,
  mapStep as map,
  near,
  scatter,
  someFlags,
  someRange,
  type Space,
  SPACES,
  type Spaces,
} from "../../judge/lab2_exams/mod.ts";

/** The bits of a mask that no entry has. */
const UNUSED_FLAGS = 0x83c;

/** The limits are pages away from the boundary. */
const remove = (mask: number, from: number, to: number, space: Space = "A"): Step => (
  { op: "remove", mask, begin: near(from), end: near(to), space }
);
const touch = (va: number, space: Space = "A"): Step => ({ op: "touch", va, space });

const steps = (...steps: Step[]): Workload<Spaces> => (trial) => trial.takeAll(steps);

/** One frame under each of these flags, from the boundary on. */
const row = (...flags: number[]): Step[] => flags.map((perm, page) => map(near(page), 0, perm));

const atRandom = (boundary: number): Workload<Spaces> => (trial, random) => {
  for (let round = 0; round < 2; round++) {
    for (const space of SPACES) {
      const mapped = scatter(trial, random, { boundary, density: 60, frames: 8, space });
      for (const va of mapped) trial.take(touch(va, space));
    }
    for (let count = 0; count < 5; count++) {
      const [begin, end] = someRange(random, boundary);
      const mask = someFlags(random) | random.pick([...FLAGS, PTE_V]);
      trial.take({ op: "remove", mask, begin, end, space: random.pick(SPACES) });
    }
  }
};

export const POINTS: PointPlan<Spaces>[] = [
  {
    id: 1,
    names: { en: "One frame under several flags", zh: "同一物理页的多种权限" },
    max: 20,
    needs: [],
    workloads: [steps(...row(0, PTE_D | PTE_G, PTE_G, PTE_D), remove(PTE_D | PTE_G, 0, 3))],
  },
  {
    id: 2,
    names: { en: "Masks and limits", zh: "掩码与边界" },
    max: 10,
    needs: [1],
    workloads: [
      steps(...row(PTE_D, PTE_D, PTE_D), remove(PTE_D, 1, 1), remove(0, 0, 3), remove(PTE_V, 1, 2)),
      steps(...row(0, ...FLAGS), ...FLAGS.map((flag) => remove(flag, 0, 5))),
      steps(...row(PTE_D, 0), remove(UNUSED_FLAGS, 0, 1), remove(PTE_C_CACHEABLE, 0, 1)),
    ],
  },
  {
    id: 3,
    names: { en: "Holes and missing tables", zh: "空洞与缺失的页表" },
    max: 10,
    needs: [1],
    workloads: [
      steps(map(near(1), 0, PTE_D), map(near(3), 0), remove(PTE_D, 0, 4), remove(PTE_D, -2, 2)),
      steps(map(near(-3), 0), map(near(-2), 0, PTE_COW), remove(PTE_COW, -2, 2)),
      steps(map(near(-2), 0), map(near(-1), 0, PTE_D), ...row(PTE_D), remove(PTE_D, -1, 1)),
      steps(...row(PTE_D, 0), remove(PTE_D, -2, 1)),
    ],
  },
  {
    id: 4,
    names: { en: "Freed frames and the TLB", zh: "物理页的释放与 TLB" },
    max: 20,
    needs: [1],
    workloads: [
      steps(...row(PTE_D, PTE_G), remove(PTE_D, 0, 2), remove(PTE_G, 0, 2), map(near(0), 1)),
      steps(...row(PTE_D, 0, 0, PTE_D), touch(near(0)), touch(near(3)), remove(PTE_D, 0, 4)),
    ],
  },
  {
    id: 5,
    names: { en: "Everything mixed", zh: "综合测试" },
    max: 40,
    needs: [2, 3, 4],
    workloads: [
      steps(map(near(0), 0, PTE_D, "B"), touch(near(0), "B"), remove(PTE_D, 0, 1, "B")),
      steps(map(0, 0, PTE_D), touch(0), { ...remove(PTE_D, 0, 0), begin: 0, end: near(2, 0) }),
      ...LONG_LAYOUTS.map((layout) => steps(...layout, remove(PTE_D, ...LONG_RANGE))),
      ...BOUNDARIES.map(atRandom),
    ],
    includes: [2, 3, 4],
  },
];

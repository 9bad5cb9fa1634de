// The course has published no test points for this exam. These are ours.
import type { PointPlan, Step, Workload } from "../../judge/mod.ts";
import {
  BOUNDARIES,
  BOUNDARY,
  LONG_LAYOUTS,
  LONG_RANGE,
  mapStep as map,
  near,
  scatter,
  someRange,
  type Space,
  SPACES,
  type Spaces,
} from "../../judge/lab2_exams/mod.ts";

/** The limits are pages away from the boundary. */
const filter = (from: number, to: number, num: number, space: Space = "A"): Step => (
  { op: "filter", lower: near(from), upper: near(to), num, space }
);

const steps = (...steps: Step[]): Workload<Spaces> => (trial) => trial.takeAll(steps);

const atRandom =
  (density: number, spaces: readonly Space[], boundary = BOUNDARY): Workload<Spaces> =>
  (trial, random) => {
    for (const space of spaces) scatter(trial, random, { boundary, density, frames: 4, space });
    for (let count = 0; count < 10; count++) {
      const [lower, upper] = someRange(random, boundary);
      trial.take({ op: "filter", lower, upper, num: random.below(5), space: random.pick(spaces) });
    }
  };

const ROW = [0, 1, 1, 0, 2, 0].map((frame, page) => map(near(page), frame));

export const POINTS: PointPlan<Spaces>[] = [
  {
    id: 1,
    names: { en: "A range over every mapping", zh: "范围覆盖全部映射" },
    max: 20,
    needs: [],
    workloads: [steps(...ROW, filter(0, 6, 2), filter(0, 6, 3))],
  },
  {
    id: 2,
    names: { en: "Mappings outside the range", zh: "范围之外的映射" },
    max: 10,
    needs: [1],
    workloads: [steps(...ROW, filter(1, 5, 1), filter(2, 2, 1)), atRandom(100, ["A"])],
  },
  {
    id: 3,
    names: { en: "Holes and missing tables", zh: "空洞与缺失的页表" },
    max: 10,
    needs: [1],
    workloads: [
      steps(map(near(1), 0), filter(0, 4, 1), filter(-2, 2, 1)),
      steps(map(near(-2), 0), filter(-2, 3, 1), filter(-3, 0, 0)),
      steps(filter(0, 2, 0), map(near(0), 0), filter(-2, 1, 1)),
    ],
  },
  {
    id: 4,
    names: { en: "Frames shared with another address space", zh: "与另一地址空间共享物理页" },
    max: 20,
    needs: [1],
    workloads: [
      steps(map(near(0), 0), map(near(0), 0, 0, "B"), filter(0, 1, 2), filter(0, 1, 2, "B")),
      steps(map(near(0), 0, 0, "B"), filter(0, 1, 1, "B")),
    ],
  },
  {
    id: 5,
    names: { en: "Everything mixed", zh: "综合测试" },
    max: 40,
    needs: [2, 3, 4],
    workloads: [
      steps(map(0, 0), map(near(0), 0), { ...filter(0, 0, 1), lower: 0, upper: near(2, 0) }),
      ...LONG_LAYOUTS.map((layout) => steps(...layout, filter(...LONG_RANGE, 1))),
      ...BOUNDARIES.map((boundary, index) => atRandom(30 + 15 * index, SPACES, boundary)),
    ],
    includes: [2, 3, 4],
  },
];

// The exercise's five test points.
import { CALL_OUT_ADDRESS, type PointPlan, type Sample } from "../../judge/mod.ts";
import type { Referee } from "./referee.ts";
import { MAX_REQUEST, PAGE_SIZE } from "./region.ts";
import {
  churnWhenFull,
  drain,
  endure,
  exhaust,
  exhaustAroundHalf,
  fragment,
  inTurn,
  large,
  mergeAtListEnds,
  mixed,
  scatter,
  small,
  wander,
} from "./workloads.ts";

const SMALL = { op: "alloc", size: PAGE_SIZE };
const LARGE = { op: "alloc", size: MAX_REQUEST };
const FREE = { op: "free" };

const LOCAL_TEST: Sample<Referee> = {
  steps: [SMALL, SMALL, { ...FREE, step: 0 }, { ...FREE, step: 1 }, LARGE, { ...FREE, step: 4 }],
  passes({ guest: { layout } }, guest): boolean {
    const alloc = (pages: number): number | undefined => {
      const { value, out } = guest.call("buddy_alloc", [pages * PAGE_SIZE, CALL_OUT_ADDRESS]);
      return value === pages ? out : undefined;
    };
    const low = alloc(1);
    if (low === undefined || alloc(1) !== low + layout.stride) return false;
    guest.call("buddy_free", [low, 1]);
    guest.call("buddy_free", [low + layout.stride, 1]);
    const whole = alloc(2);
    if (whole !== undefined) guest.call("buddy_free", [whole, 2]);
    return whole !== undefined;
  },
};

export const POINTS: PointPlan<Referee>[] = [
  {
    id: 1,
    names: { en: "The local test", zh: "本地测试" },
    max: 20,
    needs: [],
    workloads: [],
    sample: LOCAL_TEST,
  },
  {
    id: 2,
    names: { en: "Allocations only", zh: "只分配不释放" },
    max: 10,
    needs: [1],
    workloads: [exhaustAroundHalf, exhaust(mixed), exhaust(small)],
    moves: [SMALL, LARGE],
  },
  {
    id: 3,
    names: { en: "Requests above 4 KiB", zh: "请求均大于 4 KiB" },
    max: 10,
    needs: [1],
    workloads: [inTurn(wander(large, 150), churnWhenFull(large, 150), drain, wander(large, 50))],
    moves: [LARGE, FREE],
  },
  {
    id: 4,
    names: { en: "Requests up to 4 KiB, with frees", zh: "请求均不超过 4 KiB，含释放" },
    max: 20,
    needs: [1],
    workloads: [
      wander(small, 400),
      inTurn(
        churnWhenFull(small, 450),
        exhaust(small),
        fragment,
        mergeAtListEnds,
        scatter(small, 200),
        drain,
      ),
    ],
    moves: [SMALL, FREE],
  },
  {
    id: 5,
    names: { en: "Everything mixed", zh: "综合测试" },
    max: 40,
    needs: [2, 3, 4],
    workloads: [
      wander(mixed, 800),
      inTurn(
        exhaust(small),
        fragment,
        exhaust(large),
        scatter(mixed, 400),
        drain,
        churnWhenFull(mixed, 900),
        scatter(mixed, 600),
        drain,
        wander(mixed, 200),
      ),
      endure,
    ],
    moves: [SMALL, LARGE, FREE],
    includes: [2, 3, 4],
  },
];

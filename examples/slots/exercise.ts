// A pool of equal slots: the example of docs/reference/models.md.
import {
  addressField,
  defineExercise,
  finding,
  type Guest,
  hex,
  notNow,
  operation,
  type Outcome,
  type Random,
  type Trial,
} from "moslab";

const SLOT_COUNT = 6;
const SLOT_BYTES = 64;

/** What the judge knows of one machine: which slots it has been given. */
class Pool {
  readonly slots: number[];
  readonly used: Set<number>;

  constructor(guest: Guest, saved: number[] = []) {
    const start = guest.address("slot_pool");
    this.slots = Array.from({ length: SLOT_COUNT }, (_, index) => start + index * SLOT_BYTES);
    this.used = new Set(saved);
  }

  save(): number[] {
    return [...this.used];
  }

  view(): object {
    return { slots: this.slots.map((at) => ({ address: hex(at), used: this.used.has(at) })) };
  }
}

function broke(rule: string, en: string, zh: string): Outcome {
  return { findings: [finding(rule, [], en, zh)] };
}

const alloc = operation({
  summary: { en: "Takes a slot", zh: "分配一个槽" },
  function: "slot_alloc",
  fields: {},
  run(_, pool: Pool, guest): Outcome {
    const slot = guest.call("slot_alloc").value >>> 0;
    const free = SLOT_COUNT - pool.used.size;
    if (slot === 0 && free === 0) return { refusal: { code: "full", message: "No slot is free." } };
    if (slot === 0) {
      return broke(
        "false_null",
        `returned NULL with ${free} free`,
        `在还有 ${free} 个空槽时返回了 NULL`,
      );
    }
    const address = hex(slot);
    if (!pool.slots.includes(slot)) {
      return broke(
        "outside_pool",
        `returned ${address}, which is no slot`,
        `返回的 ${address} 不是槽`,
      );
    }
    if (pool.used.has(slot)) {
      return broke(
        "slot_in_use",
        `returned ${address}, which is in use`,
        `返回的 ${address} 已被占用`,
      );
    }
    pool.used.add(slot);
    return { result: { address } };
  },
});

const free = operation({
  summary: { en: "Gives a slot back", zh: "回收一个槽" },
  function: "slot_free",
  fields: {
    address: addressField({
      description: { en: "What alloc gave", zh: "alloc 返回的地址" },
      example: "0x80020040",
      from: "alloc",
      releases: true,
    }),
  },
  run({ address }, pool: Pool, guest): Outcome {
    if (!pool.used.has(address)) throw notNow("not_in_use", `${hex(address)} is not in use.`);
    guest.call("slot_free", [address]);
    pool.used.delete(address);
    return {};
  },
});

function exhaust(trial: Trial<Pool>): void {
  for (let count = 0; count <= SLOT_COUNT; count++) trial.take({ op: "alloc" });
}

function mix(trial: Trial<Pool>, random: Random): void {
  for (let count = 0; count < 500; count++) {
    const live = [...trial.live.keys()];
    const frees = live.length > 0 && random.below(5) < 2;
    trial.take(frees ? { op: "free", step: random.pick(live) } : { op: "alloc" });
  }
}

export default defineExercise<Pool>({
  id: "slots",
  title: { en: "A pool of slots", zh: "定长槽分配" },
  folder: new URL("./", import.meta.url),
  build: {
    kind: "functions",
    defines: ["slot_init", "slot_alloc", "slot_free"],
    fileName: "slots.c",
    base: import.meta.url,
    solution: "solution.c",
    headers: ["slots.h"],
    sources: ["pool.c"],
    init: ["slot_init"],
  },
  init: "slot_init",
  symbols: ["slot_alloc", "slot_free", "slot_pool"],
  referee: (guest, saved) => new Pool(guest, saved as number[] | undefined),
  operations: { alloc, free },
  points: [
    {
      id: 1,
      names: { en: "Until the pool is empty", zh: "分配至耗尽" },
      max: 40,
      needs: [],
      workloads: [exhaust],
    },
    {
      id: 2,
      names: { en: "With frees", zh: "分配与回收" },
      max: 60,
      needs: [1],
      workloads: [mix],
      moves: [{ op: "alloc" }, { op: "free" }],
    },
  ],
});

// Shared memory: the lab 4 extra of 2025.
import * as mos from "moslab";
import { field, type Kernel, type Step, text, treeOperation } from "moslab";
import { addressesOf, N_SHM, pagesOf, SHM } from "./contracts.ts";

/** A segment of more than two pages that is bound at the last one lies in two page tables. */
const [HERE, THERE, ACROSS] = ["0x00a00000", "0x00a10000", "0x00bfe000"];

const by = field.env;
const key = mos.integerField(-1, 1000, { description: text("The key", "编号"), example: 0 });
const va = field.oneOf([HERE, THERE, ACROSS], text("The first address", "起始地址"));
const npage = mos.integerField(0, 1000, { description: text("Pages", "页数"), example: 2 });

function call(kernel: Kernel, by: string, name: string, ...args: number[]): { value: number } {
  return { value: mos.callInProgram(kernel, by, name, args).value };
}

/** Refuses a step that the exam leaves open: one that meets a bound page among `pages`. */
function refuseIfBound(kernel: Kernel, envs: string[], addresses: number[], pages: number[]): void {
  const entries = envs.flatMap((name) =>
    addresses.map((va) => kernel.entry(mos.envNamed(kernel, name).pgdir, va))
  );
  if (!entries.some((entry) => entry & mos.PTE_V && pages.includes(mos.pageOfEntry(entry)))) return;
  throw mos.notNow("bound", text("Unbind the segment first.", "请先解除该段的绑定。"));
}

/** A mapping that the homework counts twice shows only later, as a page that is never freed. */
function mistakeInInsert(kernel: Kernel, { pgdir, asid }: mos.Env): unknown {
  const page = kernel.pages.pointerTo(mos.newPage(kernel));
  try {
    mos.judgeCall(kernel, "page_insert", [pgdir, asid, page, mos.UTEMP, 0]);
  } catch (thrown) {
    return thrown;
  }
}

const rangeOperation = (name: string, summary: mos.Text) =>
  treeOperation({
    function: `sys_${name}`,
    summary,
    fields: { by, key, va },
    describe: ({ by, key, va }) => `${name}(${key}, ${va}) in env ${by}`,
    run({ by, key, va }, kernel) {
      mos.envNamed(kernel, by);
      const all = Array.from({ length: N_SHM }, (_, key) => pagesOf(kernel, key)).flat();
      if (name === "shm_bind") refuseIfBound(kernel, [by], addressesOf(kernel, key, +va), all);
      return call(kernel, by, name, key, +va);
    },
  });

const operations = {
  new: treeOperation({
    function: "sys_shm_new",
    summary: text("Makes a segment", "创建共享内存段"),
    fields: { by, npage, memory: field.memory },
    describe: ({ by, npage }) => `shm_new(${npage}) in env ${by}`,
    run({ by, npage, memory }, kernel) {
      mos.runToRest(kernel, by, "sys_shm_new");
      return mos.withMemory(kernel, memory, () => call(kernel, by, "shm_new", npage));
    },
  }),
  bind: rangeOperation("shm_bind", text("Maps a segment", "绑定共享内存段")),
  unbind: rangeOperation("shm_unbind", text("Unmaps a segment's range", "解除绑定")),
  free: treeOperation({
    function: "sys_shm_free",
    summary: text("Frees a segment", "释放共享内存段"),
    fields: { by, key },
    describe: ({ by, key }) => `shm_free(${key}) in env ${by}`,
    run({ by, key }, kernel) {
      mos.envNamed(kernel, by);
      const addresses = va.choices!.flatMap((first) => addressesOf(kernel, key, +first));
      refuseIfBound(kernel, Object.keys(kernel.progress.envs), addresses, pagesOf(kernel, key));
      const isOvercounted = pagesOf(kernel, key).some((page) => kernel.pages.ref(page) > 1);
      const homework = isOvercounted ? mistakeInInsert(kernel, kernel.env(by)) : undefined;
      try {
        return call(kernel, by, "shm_free", key);
      } catch (thrown) {
        const isLeak = thrown instanceof mos.FindingError && thrown.finding.rule === "leak";
        throw isLeak && homework || thrown;
      }
    },
  }),
  store: treeOperation({
    function: "do_tlb_refill",
    summary: text("Writes to each page, which loads the TLB", "写入每一页，使其进入 TLB"),
    fields: { by, va, npage: mos.integerField(1, 9, { ...npage, default: 2 }) },
    describe: ({ by, va, npage }) => `A store to ${npage} pages from ${va} in env ${by}`,
    run({ by, va, npage }, kernel) {
      for (let index = 0; index < npage; index++) {
        call(kernel, by, "moslab_store", +va + index * mos.PAGE_SIZE, 1 + index);
      }
    },
  }),
};

const make = (npage: number, memory = "dirty"): Step => ({ op: "new", npage, memory });
const free = (key: number, by = "a"): Step => ({ op: "free", key, by });
const [bind, unbind] = ["bind", "unbind"]
  .map((op) => (key: number, va = HERE, by = "a"): Step => ({ op, key, va, by }));
const store = (va = HERE, npage = 2, by = "a"): Step => ({ op: "store", va, npage, by });
const BAD_KEYS = [-1, N_SHM, 1000, 0, N_SHM - 1];

export default mos.defineTreeExercise({
  id: "shm",
  title: text("Shared memory", "共享内存"),
  folder: new URL(".", import.meta.url),
  build: {
    lab: 4,
    starter: "starter",
    solution: "solution",
    blanks: ["new", "bind", "unbind", "free"]
      .map((name) => ({ name: `sys_shm_${name}`, file: "kern/syscall_all.c", skeletons: [] })),
  },
  contracts: { ...mos.homeworkUpTo(4), ...SHM },
  operations,
  points: [
    [text("One page at two addresses", "一页绑定到两个地址"), 5, [
      make(1),
      bind(0),
      bind(0, THERE),
      store(),
      unbind(0),
    ]],
    [
      text("New and free", "创建与释放"),
      15,
      [
        make(0),
        make(9),
        ...[8, 1, 2, 3, 4, 5, 6, 7, 1].map((size) => make(size)),
        free(5),
        free(2),
        make(3),
        make(1),
        free(0),
      ],
      BAD_KEYS.map((key) => free(key)),
      [make(3), free(0), free(0), make(1, "no page"), make(3, "one page"), make(1, "one page")],
    ],
    [
      text("Binding", "绑定"),
      30,
      [make(2), make(8), bind(0), store(HERE, 3), bind(0, THERE), bind(1, ACROSS)],
      [make(3), store(HERE, 4), bind(0)],
      BAD_KEYS.map((key) => bind(key)),
    ],
    [
      text("Two processes", "两个进程"),
      20,
      [
        make(3),
        bind(0),
        store(THERE, 3, "b"),
        bind(0, THERE, "b"),
        store(THERE, 3, "b"),
        unbind(0, THERE, "b"),
      ],
    ],
    [
      text("Everything", "综合测试"),
      30,
      [
        make(8),
        bind(0, ACROSS),
        store(ACROSS, 9),
        unbind(0, ACROSS),
        bind(0, HERE, "b"),
        store(HERE, 8, "b"),
        unbind(0, HERE, "b"),
        free(0, "b"),
        bind(0),
        make(2),
        bind(0),
      ],
      [
        make(2),
        make(3),
        store(HERE, 3),
        unbind(0),
        bind(1),
        store(HERE, 3),
        unbind(0),
        unbind(1),
        unbind(1, THERE),
        free(1),
        free(0),
      ],
      BAD_KEYS.map((key) => unbind(key)),
    ],
  ],
});

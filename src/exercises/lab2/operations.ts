import {
  bootFor,
  bootTo,
  choiceField,
  field,
  hex,
  integerField,
  judgeCall,
  type Kernel,
  kernelAddressOf,
  loadTlb,
  newPage,
  NODE,
  outWord,
  PAGE_SIZE,
  PERMISSIONS,
  PTE_V,
  RAM_BYTES,
  setUp,
  text,
  treeOperation,
  withMemory,
} from "moslab";

const { memory, perm, va } = field;
const asid = integerField(0, 255, {
  description: text("The ASID", "ASID"),
  example: 5,
  default: 5,
});
const page = field.oneOf(
  ["p", "q", "r"],
  text("A page, which is allocated when it is first named", "物理页，首次用到时分配"),
);

/** The one page directory, which is also `cur_pgdir`. */
function directory(kernel: Kernel): number {
  if (kernel.progress.pages.pgdir === undefined) {
    const page = kernel.progress.pages.pgdir = newPage(kernel);
    kernel.pages.setRef(page, 1);
    kernel.setWord(kernel.image.address("cur_pgdir"), kernelAddressOf(page));
  }
  return kernelAddressOf(kernel.progress.pages.pgdir);
}

/** A named page that has been freed is allocated anew. */
function pageNamed(kernel: Kernel, name: string): number {
  const known = kernel.progress.pages[name];
  const isHeld = known !== undefined && !kernel.freePages().pages.includes(known);
  kernel.progress.pages[name] = isHeld ? known : newPage(kernel);
  return kernel.pages.pointerTo(kernel.progress.pages[name]);
}

export const OPERATIONS = {
  mips_detect_memory: treeOperation({
    function: "mips_detect_memory",
    summary: text("Counts the pages of so many MiB", "按给定的内存大小计算页数"),
    fields: {
      mebibytes: integerField(1, 64, {
        description: text("The size of RAM", "内存大小"),
        example: 64,
      }),
    },
    describe: ({ mebibytes }) => `mips_detect_memory(${hex(mebibytes << 20)})`,
    run({ mebibytes }, kernel) {
      bootTo(kernel, "_start");
      judgeCall(kernel, "mips_detect_memory", [mebibytes << 20]);
      if (kernel.progress.booted > 1) setUp(kernel, "mips_detect_memory", [RAM_BYTES]);
    },
  }),

  insert_after: treeOperation({
    function: "LIST_INSERT_AFTER",
    summary: text("Inserts into a list of three elements", "向含三个元素的链表中插入"),
    fields: {
      after: choiceField(["first", "middle", "last"], {
        description: text("The element to insert after", "在哪个元素之后插入"),
        example: "last",
      }),
    },
    describe: ({ after }) => `LIST_INSERT_AFTER(${after}, elm, link)`,
    run({ after }, kernel) {
      const head = outWord(kernel);
      const buffer = kernel.image.address("moslab_buffer");
      kernel.setBytes(buffer, new Uint8Array(4 * NODE.bytes).fill(0xa5));
      const [first, middle, last, elm] = [0, 1, 2, 3].map((index) => buffer + index * NODE.bytes);
      let link = head;
      for (const node of [first, middle, last]) {
        kernel.setWord(link, node);
        kernel.setWord(node + NODE.prev, link);
        link = node + NODE.next;
      }
      kernel.setWord(link, 0);
      judgeCall(kernel, "LIST_INSERT_AFTER", [{ first, middle, last }[after], elm]);
    },
  }),

  page_init: treeOperation({
    function: "page_init",
    summary: text("Boots up to and including page_init", "启动并执行 page_init"),
    fields: {
      allocated: integerField(0, 1 << 20, {
        description: text("Bytes that alloc hands out first", "此前由 alloc 分配的字节数"),
        example: 100,
        default: 0,
      }),
    },
    describe: ({ allocated }) =>
      allocated ? `alloc(${allocated}, 4, 0); page_init()` : "page_init()",
    run({ allocated }, kernel) {
      bootFor(kernel, "page_init");
      if (allocated > 0) setUp(kernel, "alloc", [allocated, 4, 0]);
      judgeCall(kernel, "page_init", []);
    },
  }),

  page_alloc: treeOperation({
    function: "page_alloc",
    summary: text("Allocates a page", "分配一页"),
    fields: { memory },
    describe: () => "page_alloc(&pp)",
    run({ memory }, kernel) {
      bootTo(kernel, "page_init");
      const out = outWord(kernel);
      const { value } = withMemory(kernel, memory, () => judgeCall(kernel, "page_alloc", [out]));
      return {
        value,
        ...value === 0 && { address: hex(kernel.pages.pageAt(kernel.word(out))! * PAGE_SIZE) },
      };
    },
  }),

  page_free: treeOperation({
    function: "page_free",
    summary: text("Frees a page that was just allocated", "释放刚分配的一页"),
    fields: { memory },
    describe: () => "page_free(pp)",
    run({ memory }, kernel) {
      const page = newPage(kernel);
      withMemory(
        kernel,
        memory,
        () => judgeCall(kernel, "page_free", [kernel.pages.pointerTo(page)]),
      );
    },
  }),

  pgdir_walk: treeOperation({
    function: "pgdir_walk",
    summary: text("Finds the page table entry of an address", "查找虚拟地址的页表项"),
    fields: {
      va,
      create: field.flag(text("Whether to make a missing table", "页表不存在时是否创建")),
      memory,
    },
    describe: ({ va, create }) => `pgdir_walk(pgdir, ${hex(va)}, ${create}, &pte)`,
    run({ va, create, memory }, kernel) {
      const args = [directory(kernel), va, create, outWord(kernel)];
      const { value } = withMemory(kernel, memory, () => judgeCall(kernel, "pgdir_walk", args));
      return { value, ...value === 0 && { entryAt: hex(kernel.word(args[3])) } };
    },
  }),

  page_insert: treeOperation({
    function: "page_insert",
    summary: text("Maps a page", "映射一页"),
    fields: { va, page, perm, asid, memory },
    describe: ({ asid, page, va, perm }) =>
      `page_insert(pgdir, ${asid}, ${page}, ${hex(va)}, ${perm})`,
    run({ asid, page, va, perm, memory }, kernel) {
      const args = [directory(kernel), asid, pageNamed(kernel, page), va, PERMISSIONS[perm]];
      return {
        value: withMemory(kernel, memory, () => judgeCall(kernel, "page_insert", args)).value,
      };
    },
  }),

  map: treeOperation({
    function: "page_insert",
    summary: text("Maps a new page, on the way to another step", "映射一个新页，为其他步骤做准备"),
    fields: { va, perm },
    describe: ({ va, perm }) => `page_insert(pgdir, 5, new_page, ${hex(va)}, ${perm})`,
    run({ va, perm }, kernel) {
      const pgdir = directory(kernel);
      const page = kernel.pages.pointerTo(newPage(kernel));
      setUp(kernel, "page_insert", [pgdir, 5, page, va, PERMISSIONS[perm]]);
    },
  }),

  load_tlb: treeOperation({
    function: "tlbwi",
    summary: text(
      "Loads the TLB from the page tables, as an access would",
      "像访存那样，按页表装入 TLB",
    ),
    fields: { va, asid },
    describe: ({ va, asid }) => `/* the TLB holds ${hex(va)} for ASID ${asid} */`,
    run: ({ va, asid }, kernel) => loadTlb(kernel, directory(kernel), asid, va),
  }),

  tlb_out: treeOperation({
    function: "tlb_out",
    summary: text("Drops the TLB's entry for an address", "清除某个地址的 TLB 表项"),
    fields: { va, asid },
    describe: ({ va, asid }) => `tlb_out(${hex(va - va % (2 * PAGE_SIZE) + asid)})`,
    run({ va, asid }, kernel) {
      // With no probe, or a write after a miss, the entry at Index is the one that suffers.
      const bystander = { entryHi: 0x7e000009, entryLo0: PTE_V >> 6, entryLo1: 0, pageMask: 0 };
      kernel.machine.writeTlb(0, bystander);
      const registers = { entryHi: 9, index: 0 };
      judgeCall(kernel, "tlb_out", [va - va % (2 * PAGE_SIZE) + asid], { registers });
    },
  }),

  refill_pair: treeOperation({
    function: "_do_tlb_refill",
    summary: text("Gives the two EntryLo for an address", "求出某个地址的两个 EntryLo"),
    fields: { va, asid },
    describe: ({ va, asid }) => `_do_tlb_refill(pentrylo, ${hex(va)}, ${asid})`,
    run({ va, asid }, kernel) {
      directory(kernel);
      const out = outWord(kernel);
      judgeCall(kernel, "_do_tlb_refill", [out, va, asid]);
      return { entryLo: [out, out + 4].map((at) => hex(kernel.word(at))) };
    },
  }),

  do_tlb_refill: treeOperation({
    function: "do_tlb_refill",
    summary: text("Serves a TLB miss", "处理一次 TLB 缺失"),
    fields: { va, asid },
    describe: ({ va }) => `do_tlb_refill() after a miss at ${hex(va)}`,
    run({ va, asid }, kernel) {
      directory(kernel);
      const registers = { badVAddr: va, entryHi: va - va % (2 * PAGE_SIZE) + asid };
      judgeCall(kernel, "do_tlb_refill", [], { registers });
    },
  }),
};

// The operations that make envs.
import {
  allocatedEnv,
  ASID_COUNT,
  bootFor,
  bootTo,
  field,
  hex,
  integerField,
  judgeCall,
  KERNBASE,
  type Kernel,
  kernelAddressOf,
  newPage,
  notNow,
  outWord,
  PAGE_SIZE,
  PERMISSIONS,
  programOf,
  text,
  treeOperation,
  withMemory,
} from "moslab";

const { memory, perm, va } = field;

function withShortage<Result>(kernel: Kernel, shortage: string, call: () => Result): Result {
  while (shortage === "asids" && kernel.progress.born.length < ASID_COUNT - envsNamed(kernel)) {
    allocatedEnv(kernel);
  }
  if (shortage !== "envs") {
    return withMemory(kernel, shortage === "pages" ? "no page" : "plenty", call);
  }
  // ASIDs run out long before envs do, so the free ones are hidden.
  const head = kernel.image.find("env_free_list");
  if (head === undefined) {
    throw notNow(
      "no_list",
      text("The kernel has no env_free_list to empty.", "内核中没有 env_free_list。"),
    );
  }
  const first = kernel.word(head);
  kernel.setWord(head, 0);
  const result = call();
  kernel.setWord(head, first);
  return result;
}

const envsNamed = ({ progress }: Kernel): number => Object.keys(progress.envs).length;

export const ENV_OPERATIONS = {
  env_init: treeOperation({
    function: "env_init",
    summary: text("Boots up to and including env_init", "启动并执行 env_init"),
    fields: {},
    run(_, kernel) {
      bootFor(kernel, "env_init");
      judgeCall(kernel, "env_init", []);
    },
  }),

  map_segment: treeOperation({
    function: "map_segment",
    summary: text(
      "Maps the kernel's first pages into a new directory",
      "把内核开头的几页映射到新的页目录中",
    ),
    fields: {
      va,
      pages: integerField(0, 16, { description: text("How many pages", "页数"), example: 3 }),
      perm,
    },
    describe: ({ va, pages, perm }) =>
      `map_segment(pgdir, 0, 0x00020000, ${hex(va)}, ${pages} * PAGE_SIZE, ${perm})`,
    run({ va, pages, perm }, kernel) {
      if (va % PAGE_SIZE !== 0) {
        throw notNow(
          "unaligned",
          text(`${hex(va)} is not the start of a page.`, `${hex(va)} 不是页的起始地址。`),
        );
      }
      const pgdir = kernelAddressOf(newPage(kernel));
      const pa = KERNBASE - kernelAddressOf(0);
      judgeCall(kernel, "map_segment", [pgdir, 0, pa, va, pages * PAGE_SIZE, PERMISSIONS[perm]]);
    },
  }),

  env_setup_vm: treeOperation({
    function: "env_setup_vm",
    summary: text("Gives the last env an address space", "为最后一个 Env 建立地址空间"),
    fields: { memory },
    describe: () => "env_setup_vm(&envs[NENV - 1])",
    run({ memory }, kernel) {
      bootTo(kernel, "env_init");
      const args = [kernel.envs.addressOf(kernel.envs.count - 1)];
      return {
        value: withMemory(kernel, memory, () => judgeCall(kernel, "env_setup_vm", args)).value,
      };
    },
  }),

  env_alloc: treeOperation({
    function: "env_alloc",
    summary: text("Allocates an env", "分配一个 Env"),
    fields: {
      parent: { ...field.word(text("The parent's id", "父进程的 id"), "0x00000800"), default: 0 },
      shortage: field.oneOf(
        ["none", "pages", "envs", "asids"],
        text("What has run out", "哪种资源已耗尽"),
      ),
    },
    describe: ({ parent }) => `env_alloc(&e, ${parent ? hex(parent) : 0})`,
    run({ parent, shortage }, kernel) {
      bootTo(kernel, "env_init");
      const out = kernel.image.address("moslab_out");
      const call = (): number => judgeCall(kernel, "env_alloc", [outWord(kernel), parent]).value;
      const value = withShortage(kernel, shortage, call);
      if (value !== 0) return { value };
      const { index, id, asid } = kernel.envAt(kernel.word(out))!;
      kernel.progress.born.push(index);
      return { value, id: hex(id), asid };
    },
  }),

  load_icode_mapper: treeOperation({
    function: "load_icode_mapper",
    summary: text("Loads one page into a new env", "向新的 Env 装入一页"),
    fields: {
      va,
      length: integerField(0, PAGE_SIZE, {
        description: text(
          "The bytes to copy; with 0, src is NULL",
          "要复制的字节数；为 0 时 src 是 NULL",
        ),
        example: 100,
      }),
      perm,
      memory,
    },
    describe: ({ va, length, perm }) =>
      `load_icode_mapper(e, ${hex(va)}, ${va % PAGE_SIZE}, ${perm}, ${length ? "src" : "NULL"}, ` +
      `${length || PAGE_SIZE})`,
    run({ va, length, perm, memory }, kernel) {
      const offset = va % PAGE_SIZE;
      if (offset + length > PAGE_SIZE) {
        throw notNow(
          "too_long",
          text("The bytes must fit in one page.", "这些字节必须在一页之内。"),
        );
      }
      const env = allocatedEnv(kernel);
      const buffer = kernel.image.address("moslab_buffer");
      kernel.setBytes(buffer, new Uint8Array(2 * PAGE_SIZE).map((_, index) => 1 + index % 251));
      const source = length > 0 ? [buffer, length] : [0, PAGE_SIZE];
      const args = [env.address, va, offset, PERMISSIONS[perm], ...source];
      return {
        value: withMemory(kernel, memory, () => judgeCall(kernel, "load_icode_mapper", args)).value,
      };
    },
  }),

  load_icode: treeOperation({
    function: "load_icode",
    summary: text("Loads the program into a new env", "把程序装入新的 Env"),
    fields: {},
    describe: () => "load_icode(e, program, size)",
    run(_, kernel) {
      const { address, size } = programOf(kernel);
      judgeCall(kernel, "load_icode", [allocatedEnv(kernel).address, address, size]);
    },
  }),

  env_create: treeOperation({
    function: "env_create",
    summary: text("Creates an env that runs the program", "创建运行该程序的进程"),
    fields: {
      priority: integerField(1, 100, { description: text("Its priority", "优先级"), example: 2 }),
    },
    describe: ({ priority }) => `env_create(program, size, ${priority})`,
    run({ priority }, kernel) {
      bootTo(kernel, "env_init");
      const { address, size } = programOf(kernel);
      const { value } = judgeCall(kernel, "env_create", [address, size, priority]);
      return { id: hex(kernel.envAt(value >>> 0)?.id ?? 0) };
    },
  }),
};

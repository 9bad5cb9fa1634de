// Lab 3: the array of envs, and their address spaces.
import { hex } from "../../hex.ts";
import {
  directoryIndex,
  type Env,
  ENV_FREE,
  type Finding,
  finding,
  isDirectory,
  isRam,
  isWellLinked,
  KSEG0,
  PAGE_COUNT,
  PAGE_SIZE,
  pageOfAddress,
  PTE_C_CACHEABLE,
  PTE_G,
  PTE_V,
  UENVS,
  UPAGES,
  UVPT,
} from "../../mos/mod.ts";
import {
  applying,
  ASID_COUNT,
  type Contracts,
  differs,
  type End,
  type Kernel,
  mendable,
  minor,
  NO_PAGE,
  showResult,
  wrongResult,
} from "../trees/mod.ts";
import { keeping, wrongMapping } from "./page_tables.ts";
import { notFresh, wrongRef } from "./pages.ts";
import { wrongQueue } from "./scheduling.ts";

export function wrongField(
  kernel: Kernel,
  env: Env,
  field: string,
  due: number,
  rule = "field",
): Finding | undefined {
  const found = differs(
    rule,
    `envs[${env.index}].${field}`,
    kernel.envs.read(env.index, field),
    due,
  );
  return rule === "parent"
    ? mendable(found, () => kernel.envs.write(env.index, field, due))
    : found;
}

function envsInUse(kernel: Kernel): Env[] {
  const indices = new Set([...kernel.progress.born, ...kernel.envs.live().map((it) => it.index)]);
  return [...indices].map((index) => kernel.envs.at(index));
}

/** What has run out, so that no env can be made. */
export function shortageOf(kernel: Kernel, inUse = envsInUse(kernel)): string[] | undefined {
  const head = kernel.image.find("env_free_list");
  if (head !== undefined && kernel.word(head) === 0) return ["no env is free", "没有空闲的 Env"];
  if (inUse.length >= ASID_COUNT) return ["no ASID is free", "没有空闲的 ASID"];
  return kernel.freePages(1).pages.length === 0 ? [NO_PAGE[1], NO_PAGE[2]] : undefined;
}

export function ignoredShortage({ value }: End, [en, zh]: string[]): Finding | false {
  return value >= 0 && finding(
    "shortage",
    `returned ${showResult(value)}, but must return an error when ${en}`,
    `返回了 ${showResult(value)}，但${zh}时应返回错误`,
  );
}

function* wrongFreeList(kernel: Kernel): Iterable<Finding | false | undefined> {
  const { envs } = kernel;
  const list = envs.freeList();
  if (!list) return;
  yield (!isWellLinked(list) || list.nodes.length === 0) &&
    finding(
      "links",
      "left env_free_list empty or its links broken",
      "使 env_free_list 为空或链接错误",
    );
  for (let index = 0; index < envs.count; index++) {
    const node = list.nodes[index];
    if (node === envs.addressOf(index) && envs.read(index, "env_status") === ENV_FREE) continue;
    yield wrongField(kernel, envs.at(index), "env_status", ENV_FREE);
    const found = node ? `envs[${envs.indexAt(node)}]` : "NULL";
    return yield minor(finding(
      "order",
      `put ${found} in place ${index} of env_free_list, where envs[${index}] belongs`,
      `使 env_free_list 的第 ${index} 项为 ${found}，应为 envs[${index}]`,
    ));
  }
}

/** Only lab 4's programs need the views, and in lab 3 `map_segment` may be still to come. */
function* wrongViews(kernel: Kernel): Iterable<Finding | false | undefined> {
  const { image, envs, pages, lab } = kernel;
  if (image.find("base_pgdir") === undefined || lab === 3 && !image.isWritten("map_segment")) {
    return;
  }
  const space = { pgdir: kernel.variable("base_pgdir"), asid: 0 };
  const views = [
    [UENVS, envs.base, envs.addressOf(envs.count)],
    [UPAGES, pages.pointerTo(0), pages.pointerTo(PAGE_COUNT)],
  ];
  for (const [view, start, end] of views) {
    for (const address of [start, end - 1]) {
      const va = view + (address - start & -PAGE_SIZE);
      const found = wrongMapping(kernel, space, va, pageOfAddress(address), PTE_G);
      yield lab === 3 || found && found.rule === "permission" ? minor(found) : found;
    }
  }
}

export const ENVS: Contracts = {
  env_init: {
    begin: (kernel) =>
      function* () {
        yield* wrongFreeList(kernel);
        yield wrongQueue(kernel);
        yield* wrongViews(kernel);
      },
  },

  map_segment: {
    begin(kernel, [pgdir, asid, pa, va, size, perm]) {
      if (!isDirectory(pgdir) || (pa | va | size) % PAGE_SIZE !== 0) return undefined;
      if (!isRam(KSEG0 + pa, size)) return undefined;
      const beyond = keeping(kernel, pgdir, va + size);
      return function* () {
        for (let done = 0; done < size; done += PAGE_SIZE) {
          const page = (pa + done) / PAGE_SIZE;
          const found = wrongMapping(kernel, { pgdir, asid }, va + done, page, perm);
          if (found) {
            return yield kernel.lab === 3 || found.rule === "permission" ? minor(found) : found;
          }
        }
        yield minor(beyond());
      };
    },
  },

  env_setup_vm: {
    begin(kernel, [pointer]) {
      const free = kernel.freePages().pages;
      if (!kernel.envAt(pointer)) return undefined;
      return function* (end) {
        yield wrongResult(end, applying(free.length === 0 && NO_PAGE));
        if (free.length === 0) return;
        const { pgdir } = kernel.envAt(pointer)!;
        if (!isDirectory(pgdir)) {
          return yield finding(
            "directory",
            `left env_pgdir at ${hex(pgdir)}, which is not the kernel address of a page`,
            `使 env_pgdir 为 ${hex(pgdir)}，它不是某个页的内核地址`,
          );
        }
        yield notFresh(kernel, pageOfAddress(pgdir), free);
        yield minor(wrongRef(kernel, pageOfAddress(pgdir), 1));
        const slot = (directory: number, va: number): number =>
          kernel.word(directory + 4 * directoryIndex(va));
        const self = pgdir - KSEG0 + PTE_V;
        yield minor(
          differs("directory", "env_pgdir[PDX(UVPT)]", slot(pgdir, UVPT) & ~PTE_C_CACHEABLE, self),
        );
        if (kernel.image.find("base_pgdir") === undefined) return;
        for (const [name, va] of Object.entries({ UENVS, UPAGES })) {
          const due = slot(kernel.variable("base_pgdir"), va);
          yield differs("directory", `env_pgdir[PDX(${name})]`, slot(pgdir, va), due);
        }
      };
    },
  },

  env_alloc: {
    begin(kernel, [out, parent]) {
      if (!isRam(out, 4)) return undefined;
      const others = envsInUse(kernel);
      const shortage = shortageOf(kernel, others);
      const head = kernel.image.find("env_free_list");
      return function* (end) {
        if (shortage) return yield ignoredShortage(end, shortage);
        yield wrongResult(end);
        const env = kernel.envAt(kernel.word(out));
        if (!env || others.some(({ index }) => index === env.index)) {
          const found = hex(kernel.word(out));
          const en = `left *new at ${found}, which was no free env`;
          return yield finding("result", en, `使 *new 为 ${found}，它不是空闲的 Env`);
        }
        const { index, id, asid, pgdir } = env;
        yield head !== undefined && kernel.word(head) === env.address &&
          finding(
            "free_list",
            `left envs[${index}] on env_free_list`,
            `没有把 envs[${index}] 移出 env_free_list`,
          );
        yield !isDirectory(pgdir) &&
          finding("directory", "gave the env no page directory", "没有为进程建立页目录");
        yield (id < kernel.envs.count || id % kernel.envs.count !== index) &&
          finding(
            "id",
            `left env_id at ${hex(id)}, which is not from mkenvid`,
            `使 env_id 为 ${hex(id)}，它不是 mkenvid 的结果`,
          );
        yield (asid >= ASID_COUNT || others.some((other) => other.asid === asid)) &&
          finding(
            "asid",
            `gave the env ASID ${asid}, which was not free`,
            `分配了并非空闲的 ASID ${asid}`,
          );
        yield minor(wrongField(kernel, env, "env_parent_id", parent, "parent"));
      };
    },
  },
};

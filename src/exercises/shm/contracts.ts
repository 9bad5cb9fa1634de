// What the four calls must do. The state is the kernel's own `shm_pool`.
import * as mos from "moslab";
import { applying, finding, hex, type Kernel, PAGE_SIZE, PTE_D, type Refusal } from "moslab";

export const N_SHM = 8;
const N_SHM_PAGE = 8;
const KEYS = [...Array(N_SHM).keys()];

const BAD_SIZE: Refusal = [-14, "the size is not 1 to 8 pages", "大小不在 1 至 8 页之间"];
const POOL_FULL: Refusal = [-14, "all keys are in use", "所有编号都已占用"];
const BAD_KEY: Refusal = [-14, "the key is not 0 to 7", "编号不在 0 至 7 之间"];
const NOT_OPEN: Refusal = [-15, "the key is not in use", "该编号未被占用"];
const FEW_PAGES: Refusal = [mos.E_NO_MEM, "too few pages are free", "空闲页不足"];

function fieldOf(kernel: Kernel, key: number, name: string): number {
  const shm = kernel.image.struct("Shm", ["npage", `pages[${N_SHM_PAGE - 1}]`, "open"]);
  return kernel.word(kernel.image.address("shm_pool") + key * shm.size + shm.offset(name));
}

const isOpen = (kernel: Kernel, key: number): boolean => fieldOf(kernel, key, "open") !== 0;

/** The page numbers of a segment, with -1 for a pointer that leads to no page. */
export function pagesOf(kernel: Kernel, key: number): number[] {
  if (!KEYS.includes(key) || !isOpen(kernel, key)) return [];
  const length = Math.min(fieldOf(kernel, key, "npage"), N_SHM_PAGE);
  const pointers = Array.from({ length }, (_, index) => fieldOf(kernel, key, `pages[${index}]`));
  return pointers.map((pointer) => kernel.pages.pageAt(pointer) ?? -1);
}

/** Checks the result, that only `toggled` opens or closes, and then `check` unless it refuses. */
function contract(kernel: Kernel, refusals: Refusal[], check: mos.Check, toggled = -1, result = 0) {
  const due = KEYS.map((key) => isOpen(kernel, key) !== (key === toggled && refusals.length === 0));
  return function* (end: mos.End): ReturnType<mos.Check> {
    yield mos.wrongResult(end, refusals, result);
    for (const key of KEYS) {
      yield mos.differs("pool", `shm_pool[${key}].open`, +isOpen(kernel, key), +due[key]);
    }
    if (refusals.length === 0) yield* check(end);
  };
}

function keyRefusals(kernel: Kernel, key: number): Refusal[] {
  return applying(key >= N_SHM ? BAD_KEY : !isOpen(kernel, key) && NOT_OPEN);
}

function shmNew(kernel: Kernel, [npage]: number[]): mos.Check {
  const key = KEYS.find((key) => !isOpen(kernel, key)) ?? -1;
  const free = kernel.freePages().pages;
  const invalid = applying((npage < 1 || npage > N_SHM_PAGE) && BAD_SIZE, key < 0 && POOL_FULL);
  const refusals = invalid.length > 0 ? invalid : applying(free.length < npage && FEW_PAGES);
  const check = contract(
    kernel,
    refusals,
    function* () {
      yield mos.differs("pool", `shm_pool[${key}].npage`, fieldOf(kernel, key, "npage"), npage);
      const pages = pagesOf(kernel, key);
      for (const [index, page] of pages.entries()) {
        const place = `shm_pool[${key}].pages[${index}]`;
        yield (page < 0 || pages.indexOf(page) < index) &&
          finding("pool", `put no new page in ${place}`, `没有在 ${place} 中放入新的页`);
        yield mos.notFresh(kernel, page, free) || mos.notCleared(kernel, page);
      }
    },
    key,
    key,
  );
  return function* (end) {
    yield* check(end);
    if (refusals.length === 0) return;
    const now = kernel.freePages(2 * free.length + 1).pages;
    const lost = free.find((page) => !now.includes(page) || kernel.pages.ref(page) !== 0);
    yield lost !== undefined &&
      finding("leak", `failed, but kept pages[${lost}]`, `失败了，却没有释放 pages[${lost}]`);
  };
}

/** Binding and unbinding must leave every segment its pages and their contents. */
function keepingSegments(kernel: Kernel): () => Iterable<mos.Finding | false | undefined> {
  const contents = (page: number): Uint8Array => kernel.bytes(mos.kernelAddressOf(page), PAGE_SIZE);
  const before = KEYS.flatMap((key) => pagesOf(kernel, key))
    .map((page) => ({ page, ref: kernel.pages.ref(page), bytes: contents(page) }));
  return function* () {
    const free = kernel.freePages().pages;
    for (const { page, ref, bytes } of before) {
      const isFree = free.includes(page);
      const en = `took no reference to pages[${page}], so it was freed with its last mapping`;
      const zh = `没有增加 pages[${page}] 的引用计数，它随最后一个映射一起被释放了`;
      yield isFree && ref <= 1 && { ...finding("refs", en, zh), function: "sys_shm_new" };
      yield isFree &&
        finding("refs", `freed the segment's pages[${page}]`, `释放了段中的 pages[${page}]`);
      yield mos.wrongBytes("contents", mos.kernelAddressOf(page), contents(page), bytes);
    }
  };
}

/** The addresses at which the segment's pages lie if it is bound at `va`. */
export function addressesOf(kernel: Kernel, key: number, va: number): number[] {
  return pagesOf(kernel, key).map((_, index) => va + index * PAGE_SIZE);
}

/** An invalid entry in the TLB only costs a refill. */
const harmful = (found: mos.ContractFinding | false | undefined) => found && !found.minor && found;

/** Checks `place` for each page of the range, and that the page after the range is left alone. */
function rangeCheck(
  kernel: Kernel,
  [key, va]: number[],
  place: (env: mos.Env, va: number, page: number) => mos.Finding | false | undefined,
): mos.Check {
  const env = kernel.current!;
  const pages = pagesOf(kernel, key);
  const beyond = mos.keeping(kernel, env.pgdir, va + pages.length * PAGE_SIZE);
  const segments = keepingSegments(kernel);
  return contract(kernel, keyRefusals(kernel, key), () => [
    ...pages.map((page, index) => harmful(place(env, va + index * PAGE_SIZE, page))),
    beyond(),
    ...segments(),
  ]);
}

/** Further permission bits matter only to a fork, which is left open. */
function shmBind(kernel: Kernel, args: number[]): mos.Check {
  return rangeCheck(kernel, args, (env, va, page) => {
    const further = kernel.entry(env.pgdir, va) & mos.PTE_FLAGS;
    return mos.wrongMapping(kernel, env, va, page, args[2] & PTE_D | further);
  });
}

function shmUnbind(kernel: Kernel, args: number[]): mos.Check {
  return rangeCheck(kernel, args, ({ pgdir, asid }, va) => {
    if (!(kernel.entry(pgdir, va) & mos.PTE_V)) return mos.staleEntry(kernel, asid, va, 0);
    return finding("mapping", `left ${hex(va)} mapped`, `没有解除 ${hex(va)} 的映射`);
  });
}

function shmFree(kernel: Kernel, [key]: number[]): mos.Check {
  const pages = pagesOf(kernel, key);
  const released = (page: number) =>
    mos.differs("leak", `pages[${page}].pp_ref`, kernel.pages.ref(page), 0) ??
      mos.notFreed(kernel, page);
  return contract(kernel, keyRefusals(kernel, key), () => pages.map(released), key);
}

export const SHM: mos.Contracts = {
  ...mos.newSystemCall("shm_new", shmNew),
  ...mos.newSystemCall(
    "shm_bind",
    shmBind,
    (kernel, [key, va]) => shmBind(kernel, [key, va, PTE_D]),
  ),
  ...mos.newSystemCall("shm_unbind", shmUnbind),
  ...mos.newSystemCall("shm_free", shmFree),
};

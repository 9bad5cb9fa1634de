import type { Guest } from "../../judge/mod.ts";
import { KSEG0, PAGE_SIZE } from "../../mos/mod.ts";

/** Where a kernel keeps the exercise's functions and variables, as kseg0 addresses. */
export interface AllocatorSymbols {
  alloc: number;
  free: number;
  lists: number;
  /** Absent if the kernel has renamed it, which only turns its rule off. */
  pageFreeList?: number;
  /** Wrappers of `alloc` and `free` that keep the prompt's own table and echo the command. */
  monitor?: { alloc: number; free: number };
  /** The pages from the end of the image up to `end`: no variable lies there, only the stack. */
  gap: { first: number; end: number };
}

export const REQUIRED = ["buddy_alloc", "buddy_free", "buddy_free_list", "pages"];

export function findAllocator(guest: Guest): AllocatorSymbols {
  const [alloc, free, lists] = REQUIRED.map((name) => guest.address(name));
  const monitorAlloc = guest.find("monitor_alloc");
  const monitorFree = guest.find("monitor_free");
  const imageEnd = guest.elf.segments.reduce(
    (end, { address, size }) => Math.max(end, (address & 0x1fffffff) + size),
    0,
  );
  return {
    alloc,
    free,
    lists,
    pageFreeList: guest.find("page_free_list"),
    monitor: monitorAlloc && monitorFree ? { alloc: monitorAlloc, free: monitorFree } : undefined,
    gap: {
      first: Math.ceil(imageEnd / PAGE_SIZE),
      end: Math.floor(((guest.find("end") ?? KSEG0) - KSEG0) / PAGE_SIZE),
    },
  };
}

// Lab 4: the system calls for memory.
import { hex } from "../../hex.ts";
import { finding, pageOfEntry, PTE_FLAGS, PTE_V, UTOP } from "../../mos/mod.ts";
import {
  applying,
  type ContractFinding,
  type Contracts,
  E_INVAL,
  type Kernel,
  NO_PAGE,
  type Refusal,
  UTEMP,
  wrongResult,
} from "../trees/mod.ts";
import { keeping, lacksPages, unmapped, wrongMapping } from "./page_tables.ts";
import { notFresh, wrongRef } from "./pages.ts";
import { lookUp } from "./syscall_path.ts";
import { staleEntry } from "./tlb.ts";

export function illegal(va: number): Refusal | false {
  return (va < UTEMP || va >= UTOP) &&
    [E_INVAL, `${hex(va)} is not an env's to map`, `${hex(va)} 不是合法的用户地址`];
}

export function nothingAt(kernel: Kernel, pgdir: number, va: number): Refusal | false {
  return !(kernel.entry(pgdir, va) & PTE_V) &&
    [E_INVAL, `nothing is mapped at ${hex(va)}`, `${hex(va)} 没有映射`];
}

/** The address in it would be mixed into that of the new page, and spoil some other page. */
function notPermission(perm: number): ContractFinding {
  const found = finding(
    "permission",
    `passed ${hex(perm)} as a permission, which has more than the low 12 bits`,
    `把 ${hex(perm)} 作为权限位传入，它不只有低 12 位`,
  );
  return { ...found, ofCaller: true };
}

export const MEMORY_CALLS: Contracts = {
  sys_mem_alloc: {
    begin(kernel, [id, va, perm]) {
      if (!kernel.current) return undefined;
      if (perm > PTE_FLAGS) return () => [notPermission(perm)];
      const { env, refusal } = lookUp(kernel, id);
      const refusals = applying(
        illegal(va),
        refusal,
        lacksPages(kernel, env.pgdir, va, 1) && NO_PAGE,
      );
      const changed = keeping(kernel, env.pgdir, va);
      const free = kernel.freePages().pages;
      return function* (end) {
        yield wrongResult(end, refusals);
        if (refusals.length > 0) return yield changed();
        const entry = kernel.entry(env.pgdir, va);
        if (!(entry & PTE_V)) return yield unmapped(va);
        yield notFresh(kernel, pageOfEntry(entry), free);
        yield wrongMapping(kernel, env, va, pageOfEntry(entry), perm);
        yield wrongRef(kernel, pageOfEntry(entry), 1);
      };
    },
  },

  sys_mem_map: {
    begin(kernel, [fromId, fromVa, toId, toVa, perm]) {
      if (!kernel.current || perm > PTE_FLAGS) return undefined;
      const [from, to] = [fromId, toId].map((id) => lookUp(kernel, id));
      const refusals = applying(
        illegal(fromVa) || illegal(toVa),
        from.refusal ?? to.refusal,
        !from.refusal && nothingAt(kernel, from.env.pgdir, fromVa),
        lacksPages(kernel, to.env.pgdir, toVa) && NO_PAGE,
      );
      const page = pageOfEntry(kernel.entry(from.env.pgdir, fromVa));
      const changed = keeping(kernel, to.env.pgdir, toVa);
      return (end) => [
        wrongResult(end, refusals),
        refusals.length > 0 ? changed() : wrongMapping(kernel, to.env, toVa, page, perm),
      ];
    },
  },

  sys_mem_unmap: {
    begin(kernel, [id, va]) {
      if (!kernel.current) return undefined;
      const { env, refusal } = lookUp(kernel, id);
      const refusals = applying(illegal(va), refusal);
      const changed = keeping(kernel, env.pgdir, va);
      return function* (end) {
        yield wrongResult(end, refusals);
        if (refusals.length > 0) return yield changed();
        const entry = kernel.entry(env.pgdir, va);
        yield (entry & PTE_V) !== 0 &&
          finding("mapping", `left ${hex(va)} mapped`, `没有解除 ${hex(va)} 的映射`);
        yield staleEntry(kernel, env.asid, va, entry);
      };
    },
  },
};

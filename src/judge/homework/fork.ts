// Lab 4: fork, and the copy on a write.
import { hex } from "../../hex.ts";
import {
  type Env,
  ENV_RUNNABLE,
  type Finding,
  finding,
  isDirectory,
  kernelAddressOf,
  mappingsOf,
  PAGE_SIZE,
  pageOfEntry,
  PTE_COW,
  PTE_D,
  PTE_LIBRARY,
  PTE_V,
  USTACKTOP,
  UTOP,
} from "../../mos/mod.ts";
import {
  type Check,
  type ContractFinding,
  type Contracts,
  differs,
  type Kernel,
  minor,
  UCOW,
  wrongBytes,
} from "../trees/mod.ts";
import { wrongField } from "./envs.ts";
import { unmapped, wrongFlags, wrongMapping } from "./page_tables.ts";
import { lookUp } from "./syscall_path.ts";
import { childFrom } from "./syscalls_envs.ts";

const EXCEPTION_STACK = UTOP - PAGE_SIZE;

const READ_ONLY_COPY: ContractFinding = {
  ...finding(
    "permission",
    "wrote to UCOW, which is mapped without PTE_D",
    "写入了没有 PTE_D 权限的 UCOW",
  ),
  ofCaller: true,
};

function within(
  whose: "parent" | "child",
  found: Finding | false | undefined,
): Finding | undefined {
  if (!found) return undefined;
  const { en, zh } = found.text;
  const text = {
    en: `${en} in the ${whose}`,
    zh: `在${whose === "child" ? "子" : "父"}进程中${zh}`,
  };
  return { ...found, text };
}

/** Whether the parent's own library may have written to the page since it was shared. */
function isLibrarysOwn(kernel: Kernel, va: number): boolean {
  return va >= USTACKTOP - 2 * PAGE_SIZE ||
    kernel.program!.elf.segments.some(({ address, size }) =>
      va + PAGE_SIZE > address && va < address + size
    );
}

/** `before` is the parent's entry for `va`. */
function wrongSharing(
  kernel: Kernel,
  [parent, child]: Env[],
  va: number,
  before: number,
): Finding | undefined {
  const isPrivate = (before & (PTE_D | PTE_LIBRARY)) === PTE_D;
  const perm = isPrivate ? before & ~PTE_D | PTE_COW : before;
  const inParent = kernel.entry(parent.pgdir, va);
  const inChild = kernel.entry(child.pgdir, va);
  if (!(inChild & PTE_V)) return within("child", unmapped(va));
  const mayBeCopied = perm & PTE_COW && isLibrarysOwn(kernel, va);
  const page = pageOfEntry(mayBeCopied ? inChild : before);
  const wasCopied = mayBeCopied && pageOfEntry(inParent) !== page;
  return within("child", wrongMapping(kernel, child, va, page, perm)) ??
    within("parent", !wasCopied && wrongMapping(kernel, parent, va, page, perm));
}

/** For the current env's write to the copy-on-write page at `va`, which may yet have `stored`. */
export function copyCheck(kernel: Kernel, va: number, stored?: number): Check | undefined {
  const { pgdir = 0 } = kernel.current ?? {};
  const before = kernel.entry(pgdir, va);
  if (!(before & PTE_COW)) return undefined;
  const start = va - va % PAGE_SIZE;
  const shared = kernelAddressOf(pageOfEntry(before));
  const contents = kernel.bytes(shared, PAGE_SIZE);
  const isShared = contents.length > 0 && kernel.pages.ref(pageOfEntry(before)) > 1;
  const due = contents.slice();
  if (stored !== undefined) due.set(new Uint8Array(Uint32Array.of(stored).buffer), va - start);
  return function* () {
    const entry = kernel.entry(pgdir, va);
    yield entry & PTE_V ? wrongFlags(start, entry, before & ~PTE_COW | PTE_D) : unmapped(start);
    yield isShared && pageOfEntry(entry) === pageOfEntry(before) && finding(
      "copy",
      `made ${hex(start)} writable, though another env still has that page`,
      `使 ${hex(start)} 可写，但另一个进程仍在使用该物理页`,
    );
    yield wrongBytes("copy", start, kernel.bytes(start, PAGE_SIZE, pgdir), due);
    yield (kernel.entry(pgdir, UCOW) & PTE_V) !== 0 &&
      minor(finding("scratch_page", "left UCOW mapped", "没有解除 UCOW 的映射"));
  };
}

export const FORK: Contracts = {
  do_tlb_mod: {
    begin(kernel, [frame]) {
      const env = kernel.current;
      const handler = env && kernel.envs.read(env.index, "env_user_tlb_mod_entry");
      if (!handler) return undefined;
      const va = kernel.saved("cp0_badvaddr", frame);
      if (va - va % PAGE_SIZE === UCOW) return () => [READ_ONLY_COPY];
      const epc = kernel.saved("cp0_epc", frame);
      return function* () {
        yield differs("handler", "tf->cp0_epc", kernel.saved("cp0_epc", frame), handler);
        const copy = kernel.saved("regs[4]", frame);
        yield differs(
          "handler",
          "cp0_epc in the handler's frame",
          kernel.saved("cp0_epc", copy),
          epc,
        );
      };
    },
  },

  duppage: {
    programs: "all",
    begin(kernel, [id, number]) {
      const parent = kernel.current;
      const child = parent && lookUp(kernel, id);
      const va = number * PAGE_SIZE;
      if (!child || child.refusal || id === 0 || va >= USTACKTOP) return undefined;
      const before = kernel.entry(parent.pgdir, va);
      if (!(before & PTE_V)) return undefined;
      return () => [wrongSharing(kernel, [parent, child.env], va, before)];
    },
  },

  cow_entry: {
    programs: "all",
    until: ({ image }) => [image.address("sys_set_trapframe")],
    begin: (kernel, [frame]) => copyCheck(kernel, kernel.saved("cp0_badvaddr", frame)),
  },

  fork: {
    programs: "all",
    begin(kernel) {
      const parent = kernel.current;
      if (!parent || !isDirectory(parent.pgdir)) return undefined;
      const older = kernel.envs.live();
      const mappings = mappingsOf(kernel.machine.ram, parent.pgdir).filter(({ va }) =>
        va < USTACKTOP
      );
      return function* ({ value }) {
        const child = childFrom(kernel, value, older);
        if ("rule" in child) return yield child;
        for (const { va, entry } of mappings) {
          yield wrongSharing(kernel, [parent, child], va, entry);
        }
        const stack = kernel.entry(child.pgdir, EXCEPTION_STACK);
        yield (stack & PTE_V) !== 0 && finding(
          "exception_stack",
          "gave the child the parent's exception stack, which lies above USTACKTOP",
          "把位于 USTACKTOP 之上的异常处理栈也映射给了子进程",
        );
        const handler = kernel.findInProgram("cow_entry");
        for (const env of handler ? [parent, child] : []) {
          yield wrongField(kernel, env, "env_user_tlb_mod_entry", handler!);
        }
        yield wrongField(kernel, child, "env_status", ENV_RUNNABLE);
      };
    },
  },
};

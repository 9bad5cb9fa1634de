import lab4 from "../../src/exercises/lab4/exercise.ts";
import { describeLab, emptied, wrong } from "./labs.ts";

const CALLS = "kern/syscall_all.c";
const ENV = "kern/env.c";
const FORK = "user/lib/fork.c";

describeLab(lab4, {
  right: {
    "goes on after blocking itself, as in 2024, and wakes a receiver too soon, as the reference does":
      [
        [CALLS, "if (env == curenv)\n\t\tsys_yield();", ""],
        [
          CALLS,
          "if (va != 0 && receiver",
          "env_set_status(receiver, ENV_RUNNABLE); if (va != 0 && receiver",
        ],
      ],
    "looks at every page in fork, and yields on the way": [
      [FORK, "has_table ? PAGE_SIZE : PDMAP", "PAGE_SIZE"],
      [FORK, "for (u_long va", "syscall_yield(); for (u_long va"],
    ],
    "has mistakes in lab 3 that lab 4 never meets": [
      [ENV, "if (bytes != NULL)", "page->pp_ref++; if (bytes != NULL)"],
      ["kern/sched.c", "!yield", "yield != 1"],
    ],
  },
  wrong: {
    "it moves the stack pointer": wrong(
      ["user/lib/syscall_wrap.S", "\tsyscall\n", "addiu sp, -8; syscall; addiu sp, 8\n"],
      "msyscall",
      "arguments",
      73,
    ),
    "the last two arguments are swapped": wrong(
      [CALLS, "stacked[4], stacked[5]", "stacked[5], stacked[4]"],
      "do_syscall",
      "arguments",
      66,
    ),
    "no handler is called": wrong(
      [CALLS, /frame->regs\[REG_V0\] = call.*/, ""],
      "do_syscall",
      "dispatch",
      66,
    ),
    "EPC stays at the syscall": wrong([CALLS, "frame->cp0_epc += 4;", ""], "do_syscall", "epc", 66),
    "a number past the table is taken": wrong(
      [CALLS, ">= MAX_SYSNO", "> MAX_SYSNO"],
      "do_syscall",
      "fault",
      93,
    ),
    "a stale id is taken": wrong([ENV, "env->env_id != id || ", ""], "envid2env", "refusal", 58),
    "it acts on any env": wrong([CALLS, "&taker, 1", "&taker, 0"], "sys_mem_alloc", "refusal", 94, {
      steps: 1,
    }),
    "perm is passed as checkperm": wrong(
      [CALLS, "&taker, 1", "&taker, perm"],
      "sys_mem_alloc",
      "refusal",
      94,
    ),
    "perm is passed as the target's checkperm": wrong(
      [CALLS, "&to, 1", "&to, perm"],
      "sys_mem_map",
      "refusal",
      94,
    ),
    "the handler is passed as checkperm": wrong(
      [CALLS, "&handled, 1", "&handled, handler"],
      "sys_set_tlb_mod_entry",
      "refusal",
      96,
    ),
    "PTE_D is masked with ! for ~": wrong(
      [FORK, "perm ^= PTE_D | PTE_COW", "perm = (perm & !PTE_D) | PTE_COW"],
      "duppage",
      "permission",
      93,
      { says: /not .* \| 0x4 in the child/ },
    ),
    "PTE_COW is masked with ! for ~": wrong(
      [FORK, "shared ^ (PTE_COW | PTE_D)", "(shared & !PTE_COW) | PTE_D"],
      "cow_entry",
      "permission",
      93,
    ),
    "the target's address is not checked": wrong(
      [CALLS, " ?: check_address(to_va)", ""],
      "sys_mem_map",
      "refusal",
      94,
    ),
    "the caller's TLB entry is dropped for the child's": wrong(
      [CALLS, "owner->env_asid", "curenv->env_asid"],
      "sys_mem_unmap",
      "stale_tlb",
      95,
      { steps: 2 },
    ),
    "it does not yield": wrong([CALLS, "schedule(1)", "schedule(0)"], "sys_yield", "turn", 96),
    "a receiver stays on the run queue": wrong(
      [CALLS, "env_set_status(curenv, ENV_NOT_RUNNABLE)", "curenv->env_status = ENV_NOT_RUNNABLE"],
      "sys_ipc_recv",
      "panic",
      82,
    ),
    "only children can be sent to": wrong(
      [CALLS, "&receiver, 0", "&receiver, 1"],
      "sys_ipc_try_send",
      "refusal",
      88,
    ),
    "a page that cannot be mapped goes unnoticed": wrong(
      [
        CALLS,
        "try(share_page(curenv, va, receiver, receiver->env_ipc_dstva, perm));",
        "if (share_page(curenv, va, receiver, receiver->env_ipc_dstva, perm) == -E_INVAL) return -E_INVAL;",
      ],
      "sys_ipc_try_send",
      "shortage",
      96,
    ),
    "a failed page_alloc goes unnoticed": wrong(
      [CALLS, "try(page_alloc(&page));", "page_alloc(&page);"],
      "sys_mem_alloc",
      "fault",
      96,
    ),
    "the child gets stale registers": wrong(
      [CALLS, "env_tf = *USER_FRAME", "env_tf = curenv->env_tf"],
      "sys_exofork",
      "registers",
      85,
    ),
    "a runnable env is queued again": wrong(
      [
        CALLS,
        "env_set_status(env, status);",
        "if (status == ENV_RUNNABLE) env->env_status = 2; env_set_status(env, status);",
      ],
      "sys_set_env_status",
      "queue",
      94,
    ),
    "the handler is always the caller's": wrong(
      [CALLS, "handled->", "curenv->"],
      "sys_set_tlb_mod_entry",
      "field",
      87,
    ),
    "the write does not go to the handler": wrong(
      ["kern/tlbex.c", "frame->cp0_epc = handler;", "frame->cp0_epc += 4;"],
      "do_tlb_mod",
      "handler",
      80,
    ),
    "a library page is made private": wrong(
      [FORK, "(PTE_D | PTE_LIBRARY)", "PTE_D"],
      "duppage",
      "permission",
      84,
    ),
    "the parent's page stays writable": wrong(
      [FORK, "if (is_private)\n\t\tuser_assert", "if (0)\n\t\tuser_assert"],
      "duppage",
      "permission",
      84,
    ),
    "half a page is copied": wrong(
      [FORK, "page, PAGE_SIZE)", "page, PAGE_SIZE / 2)"],
      "cow_entry",
      "copy",
      84,
    ),
    "a whole entry is passed as the permission": wrong(
      [FORK, "PTE_FLAGS(vpt[VPN(page)])", "vpt[VPN(page)]"],
      "cow_entry",
      "permission",
      84,
    ),
    "the copy is mapped read-only": wrong(
      [FORK, "shared ^ (PTE_COW | PTE_D)", "shared"],
      "cow_entry",
      "permission",
      84,
    ),
    "a read-only page is copied too": wrong(
      [FORK, "user_assert(shared & PTE_COW);", "private = shared & ~PTE_COW | PTE_D;"],
      "cow_entry",
      "not_cow",
      93,
    ),
    "pages below UTEXT are left out": wrong(
      [FORK, "va = 0;", "va = UTEXT;"],
      "fork",
      "mapping",
      91,
    ),
    "the exception stack is shared": wrong(
      [FORK, "va < USTACKTOP", "va < UTOP"],
      "fork",
      "exception_stack",
      91,
    ),
    "lab 3 does not store the parent": wrong(
      [ENV, "env->env_parent_id = parent_id;", ""],
      "env_alloc",
      "parent",
      85,
      {
        says: /^sys_exofork.* homework of lab 3\.$/,
      },
    ),
    "lab 2 leaves a stale TLB entry": wrong(
      ["kern/pmap.c", "tlb_invalidate(asid, va);\n\treturn 0;", "return 0;"],
      "page_insert",
      "stale_tlb",
      57,
      { says: /homework of lab 2\.$/ },
    ),
    "it is not written": wrong(emptied(FORK, "duppage"), "duppage", "not_written", 84),
  },
});

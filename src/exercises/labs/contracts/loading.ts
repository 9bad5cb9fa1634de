// Lab 3: loading a program.
import { hex } from "../../../hex.ts";
import {
  type Env,
  ENV_RUNNABLE,
  isDirectory,
  kernelAddressOf,
  PAGE_SIZE,
  pageOfEntry,
  PTE_V,
} from "../../../mos/mod.ts";
import { type Contract, type Flaw, flaw, minor, wrongBytes, wrongResult } from "../flaws.ts";
import type { Kernel } from "../kernel.ts";
import { shortageOf, wrongField } from "./envs.ts";
import { lacksPages, unmapped, wrongFlags } from "./page_tables.ts";
import { notFresh, wrongRef } from "./pages.ts";
import { wrongQueue } from "./scheduling.ts";

/** Whether these are the arguments that describe the kernel's one program. */
function isProgram({ image: { program } }: Kernel, address: number, size: number): boolean {
  return program?.address === address && size >= program.size;
}

function* notLoaded(kernel: Kernel, env: Env): Iterable<Flaw | undefined> {
  const { entry, segments } = kernel.image.program!.elf;
  for (const { address, bytes, size } of segments) {
    const due = new Uint8Array(size);
    due.set(bytes);
    yield wrongBytes("contents", address, kernel.bytes(address, size, env.pgdir), due);
  }
  yield wrongField(kernel, env, "env_tf.cp0_epc", entry, "entry");
}

export const LOADING: Record<string, Contract> = {
  load_icode_mapper: {
    begin(kernel, [pointer, va, offset, perm, source, length]) {
      const { pgdir = 0 } = kernel.envAt(pointer) ?? {};
      const fits = source === 0 || offset + length <= PAGE_SIZE;
      if (!isDirectory(pgdir) || !fits || lacksPages(kernel, pgdir, va, 1)) return undefined;
      const free = kernel.freePages().pages;
      const due = new Uint8Array(PAGE_SIZE);
      if (source !== 0) due.set(kernel.bytes(source, length), offset);
      return function* (end) {
        yield wrongResult(end);
        const entry = kernel.entry(pgdir, va);
        if (!(entry & PTE_V)) return yield unmapped(va);
        const page = pageOfEntry(entry);
        yield notFresh(kernel, page, free);
        const contents = kernel.bytes(kernelAddressOf(page), PAGE_SIZE);
        yield wrongBytes("contents", va - va % PAGE_SIZE, contents, due);
        yield wrongFlags(va, entry, perm | PTE_V);
        yield wrongRef(kernel, page, 1);
      };
    },
  },

  load_icode: {
    begin(kernel, [pointer, address, size]) {
      const env = kernel.envAt(pointer);
      if (!env || !isDirectory(env.pgdir) || !isProgram(kernel, address, size)) return undefined;
      return () => notLoaded(kernel, env);
    },
  },

  env_create: {
    begin(kernel, [address, size, priority]) {
      if (!isProgram(kernel, address, size) || shortageOf(kernel)) return undefined;
      return function* ({ value }) {
        const env = kernel.envAt(value >>> 0);
        if (!env) {
          const en = `returned ${hex(value)}, which is no env`;
          return yield flaw("result", en, `返回了 ${hex(value)}，它不是 Env`);
        }
        yield wrongField(kernel, env, "env_status", ENV_RUNNABLE);
        yield* notLoaded(kernel, env);
        yield wrongQueue(kernel);
        yield minor(wrongField(kernel, env, "env_pri", priority));
        yield minor(wrongField(kernel, env, "env_parent_id", 0, "parent"));
        yield kernel.runQueue().nodes[0] !== env.address && minor(flaw(
          "queue_order",
          "did not put the env at the head of env_sched_list",
          "没有把进程插入 env_sched_list 的头部",
        ));
      };
    },
  },
};

// Lab 3: loading a program.
import { hex } from "../../hex.ts";
import type { Elf } from "../../machine/mod.ts";
import {
  type Env,
  ENV_RUNNABLE,
  type Finding,
  finding,
  isDirectory,
  kernelAddressOf,
  PAGE_SIZE,
  pageOfEntry,
  PTE_V,
} from "../../mos/mod.ts";
import { type Contracts, type Kernel, minor, wrongBytes, wrongResult } from "../trees/mod.ts";
import { shortageOf, wrongField } from "./envs.ts";
import { lacksPages, unmapped, wrongFlags } from "./page_tables.ts";
import { notFresh, wrongRef } from "./pages.ts";
import { wrongQueue } from "./scheduling.ts";

/** The program that these arguments describe. */
function programAt(kernel: Kernel, address: number, size: number): Elf | undefined {
  const program = kernel.image.programs.find((program) => program.address === address);
  return program && size >= kernel.variable(`${program.symbol}_size`) ? program.elf : undefined;
}

export function* notLoaded(
  kernel: Kernel,
  env: Env,
  { entry, segments }: Elf,
): Iterable<Finding | undefined> {
  for (const { address, bytes, size } of segments) {
    const due = new Uint8Array(size);
    due.set(bytes);
    yield wrongBytes("contents", address, kernel.bytes(address, size, env.pgdir), due);
  }
  yield wrongField(kernel, env, "env_tf.cp0_epc", entry, "entry");
}

export const LOADING: Contracts = {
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
      const program = programAt(kernel, address, size);
      if (!env || !isDirectory(env.pgdir) || !program) return undefined;
      return () => notLoaded(kernel, env, program);
    },
  },

  env_create: {
    begin(kernel, [address, size, priority]) {
      const program = programAt(kernel, address, size);
      if (!program || shortageOf(kernel)) return undefined;
      return function* ({ value }) {
        const env = kernel.envAt(value >>> 0);
        if (!env) {
          const en = `returned ${hex(value)}, which is no env`;
          return yield finding("result", en, `返回了 ${hex(value)}，它不是 Env`);
        }
        yield wrongField(kernel, env, "env_status", ENV_RUNNABLE);
        yield* notLoaded(kernel, env, program);
        yield wrongQueue(kernel);
        yield minor(wrongField(kernel, env, "env_pri", priority));
        yield minor(wrongField(kernel, env, "env_parent_id", 0, "parent"));
        yield kernel.runQueue().nodes[0] !== env.address && minor(finding(
          "queue_order",
          "did not put the env at the head of env_sched_list",
          "没有把进程插入 env_sched_list 的头部",
        ));
      };
    },
  },
};

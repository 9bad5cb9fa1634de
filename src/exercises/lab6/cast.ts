// The envs of lab 6's steps, and the pipe between them.
import {
  callInProgram,
  type ContractFinding,
  dataAddress,
  type Descriptor,
  descriptorsOf,
  type Env,
  FD_TABLE,
  FindingError,
  type Kernel,
  NOT_WRITTEN,
  notNow,
  PAGE_SIZE,
  pageOfEntry,
  place,
  PTE_FLAGS,
  restAt,
  runEnv,
  runToRest,
  setUp,
  startEnv,
  text,
} from "moslab";

export type PipeEnd = "read" | "write";
export type Ends = Record<PipeEnd, number>;

export const PIPE_SIZE = 32;
const SERVER_INDEX = 1;
const NO_TLB_ENTRY = { entryLo0: 0, entryLo1: 0, pageMask: 0 };
const UNMAPPED_PAGES = 0x80000000;

/** Throws the first of `findings`, as one of the function `name`. */
export function blame(name: string, ...findings: (ContractFinding | false | undefined)[]): void {
  const found = findings.find((it) => !!it);
  if (found) throw new FindingError({ function: name, ...found });
}

export function mustBeWritten(kernel: Kernel, name: string): void {
  blame(name, !kernel.image.isWritten(name) && NOT_WRITTEN);
}

/** Makes "a" or "b" the current env. `subject` answers for a crash on the way. */
export function agent(kernel: Kernel, name: "a" | "b", subject: string): Env {
  if (kernel.progress.booted === 0) forgetShell(kernel);
  startEnv(kernel, "a");
  startEnv(kernel, name);
  return runToRest(kernel, name, subject);
}

/** A session may have booted to the shell. The first step boots it again, which takes an empty TLB. */
function forgetShell({ machine }: Kernel): void {
  for (const index of machine.tlb().keys()) {
    machine.writeTlb(index, { ...NO_TLB_ENTRY, entryHi: UNMAPPED_PAGES + 2 * index * PAGE_SIZE });
  }
}

/** Makes "a" the current env, with the file server there for it. */
export function clientOfServer(kernel: Kernel, subject: string): Env {
  const client = agent(kernel, "a", subject);
  if ("server" in kernel.progress.envs) return client;
  if (kernel.progress.envs.b === SERVER_INDEX) {
    const en = "The file server must be the second env, and b is. Reset the machine first.";
    throw notNow(
      "no_server",
      text(en, "文件服务进程必须是第二个进程，而 b 已经占了这个位置。请先重启机器。"),
    );
  }
  const server = startEnv(kernel, "server", "fs_serv");
  restAt(kernel, server, "serve");
  runEnv(kernel, "server", "ide_read");
  restAt(kernel, server, 0);
  runEnv(kernel, "server", "ide_read", { mayWait: 1 });
  traceFromHere(kernel);
  return agent(kernel, "a", subject);
}

/** What came before has gone well, so the slow trace of a failure need not follow it. */
export function traceFromHere(kernel: Kernel): void {
  kernel.suspectRun = undefined;
}

export function descriptors(kernel: Kernel, env: Env): Descriptor[] {
  return descriptorsOf(kernel.target, env);
}

export function descriptorAddress(number: number): number {
  return FD_TABLE + number * PAGE_SIZE;
}

/** Has "a" make a pipe, and leaves each env the ends that it is to hold, as `fork` and `close` would. */
export function newPipe(
  kernel: Kernel,
  subject: string,
  held: Record<"a" | "b", PipeEnd[]>,
): Ends {
  const b = agent(kernel, "b", subject);
  const a = agent(kernel, "a", subject);
  const out = place(kernel, a, new Uint8Array(8));
  const { value } = callInProgram(kernel, "a", "pipe", [out]);
  if (value !== 0) throw notNow("no_pipe", text("No pipe can be made.", "无法创建管道。"));
  const ends = { read: kernel.word(out), write: kernel.word(out + 4) };
  for (const [end, number] of Object.entries(ends) as [PipeEnd, number][]) {
    for (const va of [descriptorAddress(number), dataAddress(number)]) {
      const entry = kernel.entry(a.pgdir, va);
      const page = kernel.pages.pointerTo(pageOfEntry(entry));
      const args = [b.pgdir, b.asid, page, va, entry & PTE_FLAGS];
      if (held.b.includes(end)) setUp(kernel, "page_insert", args);
    }
    if (!held.a.includes(end)) dropEnd(kernel, a, number);
  }
  return ends;
}

/** Closes a pipe's end without the help of the env's library. */
export function dropEnd(kernel: Kernel, { pgdir, asid }: Env, number: number): void {
  for (const va of [descriptorAddress(number), dataAddress(number)]) {
    setUp(kernel, "page_remove", [pgdir, asid, va]);
  }
}

/** The bytes that go through a pipe, from the one at `position` on. The fourth is 0. */
export function stream(position: number, length: number): Uint8Array {
  return Uint8Array.from({ length }, (_, index) => 37 * (position + index - 3));
}

import type { Elf, Machine } from "../../src/machine/mod.ts";
import { describeWaits, explainHang, HangWatch, osView } from "../../src/mos/mod.ts";
import type { Edit } from "../exercises/trees.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { ConsoleProcess, MOSLAB } from "../support/console_process.ts";
import { scratchFolder } from "../support/guest.ts";
import { needs } from "../support/tools.ts";
import { bootFolder, lineInTree, testFolder } from "./kernels.ts";

const SLICE = 500_000;

/** Runs until the watch proves a hang, or the machine halts. */
function runWatched({ machine, elf }: { machine: Machine; elf: Elf }) {
  const watch = new HangWatch(machine, elf);
  while (!machine.halted) {
    assert.ok(machine.instructions < 400e6, describeWaits(machine, elf).message.en);
    const hang = watch.after(machine.run(SLICE));
    machine.dropOutput();
    if (hang) return hang;
  }
}

async function hangOf(main: string, envs?: string, ...edits: Edit[]) {
  using kernel = await bootFolder("mine", ...testFolder(main, envs), ...edits);
  const hang = runWatched(kernel);
  assert.ok(hang, "it halted");
  const { instructions } = kernel.machine;
  const reasons = hang.envs.map(({ reason }) => reason);
  return { ...hang, reasons, instructions, view: osView(kernel.machine, kernel.elf) };
}

const FORGETS_TO_CLOSE = `int p[2]; char c; pipe(p);
  int child = fork();
  if (child == 0) { read(p[0], &c, 1); exit(); }
  close(p[0]); close(p[1]); wait(child);`;

describe("a hang", needs("gcc"), () => {
  it("of a reader names the write end that is open, and who waits for the reader", async () => {
    const { message, reasons, envs, instructions, view } = await hangOf(FORGETS_TO_CLOSE);
    assert.deepEqual(reasons, ["exit", "pipe_read"]);
    assert.deepEqual(envs.map(({ waitsFor }) => waitsFor), [[envs[1].env], [envs[1].env]]);
    assert.match(message.en, /write end has not been closed: its own descriptor 1\.$/);
    assert.match(message.zh, /写端还没有关闭：它自己的描述符 1。$/);
    for (const text of [message.en, message.zh]) {
      assert.match(text, /wait \(.*mine.c:7\).*pipe_read \(user\/lib\/pipe.c:\d+\).*mine.c:6\)/);
    }
    assert.ok(instructions < 15e6, `${instructions} instructions`);

    const [{ id, ...pipe }] = view.pipes!;
    const { env } = envs[1];
    assert.deepEqual(pipe, {
      capacity: 32,
      waiting: 0,
      readers: [{ env, descriptor: 0 }],
      writers: [{ env, descriptor: 1 }],
    });
    assert.deepEqual(
      view.envs!.map(({ descriptors }) => descriptors?.map((it) => [it.mode, it.pipe])),
      [undefined, [["read", id], ["write", id]]],
    );
  });

  it("is told by moslab run --check", async () => {
    using kernel = await bootFolder("mine", ...testFolder(FORGETS_TO_CLOSE));
    const path = `${scratchFolder()}/mos`;
    Deno.writeFileSync(path, kernel.elf.bytes);
    await using run = new ConsoleProcess([...MOSLAB, "run", path, "--check"]);
    await run.waitFor("its own descriptor 1.", "errors");
    assert.match(run.errors, /^moslab: hang: Env /);
  });

  it("is found when a pipe's loop never yields, and blames one that has no cause to wait", async () => {
    const { message } = await hangOf(
      'int p[2]; char c; pipe(p); write(p[1], "ab", 2); read(p[0], &c, 1);',
      "mine",
      [
        "user/lib/pipe.c",
        /pipe->p_rpos == pipe->p_wpos && ([^\n]*)\n\t\tsyscall_yield\(\)/,
        "!_pipe_is_closed(fd, pipe))",
      ],
    );
    assert.match(message.en, /holds 2 of 32 bytes, so it has no cause to wait/);
  });

  it("tells of a message that nobody sends, one that nobody takes, and envs that spin", async () => {
    const { reasons, envs, message } = await hangOf(`
      int spinner = fork(); if (spinner == 0) for (;;);
      if (fork() == 0) ipc_recv(0, 0, 0);
      if (fork() == 0) for (;;) syscall_yield();
      ipc_send(spinner, 1, 0, 0);`);
    assert.deepEqual(reasons, ["send", "spin", "receive", "yield"]);
    assert.deepEqual(envs[0].waitsFor, [envs[1].env]);
    assert.match(
      message.en,
      / to receive its message.* spins, in main \(\S+mine.c:5\)\. .*nobody will send/,
    );
  });

  it("of a driver names the line that polls, and the client that waits for it", async () => {
    const edit = ["fs/ide.c", "!(status & MALTA_IDE_BUSY)", "status & MALTA_IDE_BUSY"];
    const { reasons, message } = await hangOf('open("motd", O_RDONLY);', "mine /fs_serv", edit);
    assert.deepEqual(reasons, ["send", "device"]);
    const line = lineInTree("fs/ide.c", "syscall_yield()");
    assert.match(message.en, RegExp(`never comes, in wait_ide_ready \\(fs/ide.c:${line}\\)`));
  });

  it("says that the file server has ended, when an answer is awaited from it", async () => {
    const main = 'int child = fork(); if (child == 0) remove("motd"); wait(child);';
    const dies = ["fs/fs.c", "int error = erase(file);", "int error = 0; exit();"];
    const { message } = await hangOf(main, "mine /fs_serv", dies);
    assert.match(
      message.en,
      /to exit, .* the file server's answer, .* The file server has ended\.$/,
    );
  });

  it("names a program that was spawned from the disk, and tells a wait for a key apart", async () => {
    using shell = await bootFolder("lab6_shell");
    assert.equal(runWatched(shell)!.waitsForKey, true);
    shell.machine.type(new TextEncoder().encode("cat\r"));
    const { waitsForKey, message } = runWatched(shell)!;
    assert.equal(waitsForKey, true);
    assert.match(message.en, /\(cat\) waits for a key, .*main \(user\/cat.c:\d+\)/);
  });

  it("in the kernel is the kernel's", async () => {
    const edit = ["kern/syscall_all.c", "sys_yield(void) {", "sys_yield(void) { for (;;);"];
    const { message } = await hangOf("syscall_yield();", "mine", edit);
    assert.match(message.en, /^The kernel is in a loop that nothing can end, in sys_yield /);
  });

  it("is never claimed of programs that will end, and leaves their machine alone", async () => {
    using kernel = await bootFolder(
      "mine",
      ...testFolder(`
        for (int i = 0; i < 20000; i++) syscall_yield();
        for (volatile int i = 0; i < 1000000; i++);
        while (env->env_runs < 40000) syscall_yield();
        volatile int *flag = (int *)0x10000000;
        syscall_mem_alloc(0, (void *)flag, PTE_D | PTE_LIBRARY);
        if (fork() == 0) { while (!flag[0]); flag[1] = 1; exit(); }
        while (!flag[1]) { flag[0] = 1; flag[0] = 0; }
        ipc_recv(0, 0, 0);`),
    );
    const { machine, elf } = kernel;
    for (let runs = 0; machine.run(2_000_003).reason !== "halted"; runs++) {
      assert.ok(runs < 1000, "It never halted.");
      using before = machine.snapshot();
      assert.equal(explainHang(machine, elf)?.message.en, undefined);
      assert.deepEqual(machine.writtenSince(before), []);
      assert.ok(machine.instructions < 400e6);
    }
    assert.match(explainHang(machine, elf)!.message.en, /^Env \S+ \(mine\) waits for a message/);
  });
});

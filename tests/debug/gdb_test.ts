import { assert, describe, it } from "../support/bdd.ts";
import { ConsoleProcess, MOSLAB, runProcess } from "../support/console_process.ts";
import { buildGuest } from "../support/guest.ts";
import { courseFlags } from "../support/qemu.ts";
import { needs } from "../support/tools.ts";
import { assertInOrder, debuggee, gdbCommand, lineOf } from "./support.ts";

const FIRST_LINES = "total 00000001\ntotal 00000005\ntotal 0000000e\ntotal 0000001e\nkey?\n";

async function startMachine(...flags: string[]) {
  const { path } = await debuggee();
  const machine = new ConsoleProcess([
    ...MOSLAB,
    "qemu",
    ...courseFlags(path),
    "-gdb",
    "tcp::0",
    ...flags,
  ]);
  await machine.waitFor("\n", "errors");
  const [target] = /target remote 127\.0\.0\.1:\d+/.exec(machine.errors)!;
  return Object.assign(machine, {
    gdb: (...commands: string[]) => gdbCommand(path, target, ...commands),
  });
}

describe("gdb-multiarch on moslab qemu", needs("gcc", "gdb"), () => {
  it("breaks, steps, reads and edits, then sees the kernel halt", async () => {
    await using machine = await startMachine("-S");
    await machine.type("k");
    const { output } = await runProcess(machine.gdb(
      ...["p/x $status", "p/x $prid", "break square", "continue", "continue", "backtrace"],
      ...["finish", "next", "print total", "set var total = 0x100", "delete"],
      ...["set $entryhi = 0x4005", "stepi", "p/x $entryhi", "monitor tlb", "continue"],
    ));
    assertInOrder(output, [
      ...["in _start", "$1 = 0x400000", "$2 = 0x18000", "square (n=1)", "square (n=2)"],
      ...[`debuggee.c:${lineOf("add")}`, "Value returned is $3 = 4", "/* report */", "$4 = 5"],
      ...["$5 = 0x4005", "exited normally"],
    ]);
    const ended = await machine.exit();
    assert.match(ended.output, /^total 00000001\ntotal 00000100\ntotal 00000109\n/);
    assert.equal(ended.code, 0);
  });

  it("steps past a timer that fires, which interrupts only when it continues", async () => {
    const { path } = await buildGuest({
      traps: true,
      c: `volatile int n; void on_trap(struct frame *f) { report("n", n > 10); halt(); }
          void main(void) {
            write_cp0(COUNT, 0); write_cp0(COMPARE, 5); write_cp0(STATUS, STATUS_TIMER | STATUS_IE);
            while (n < 100000)
              n++;
          }`,
    });
    await using machine = new ConsoleProcess([...MOSLAB, "run", path, "--gdb", "0"]);
    await machine.waitFor("\n", "errors");
    const [target] = /target remote \S+/.exec(machine.errors)!;
    const { output } = await runProcess(gdbCommand(
      path,
      target,
      "break main",
      "continue",
      "next 40",
      "p/x $cause & 0x8000",
      "reverse-next 30",
      "next 35",
      "backtrace",
      "continue",
    ));
    assertInOrder(output, ["$1 = 0x8000", "#0  main ()", "exited normally"]);
    assert.doesNotMatch(output, /vector|save_frame/);
    assert.equal((await machine.exit()).output, "n 00000001\n");
  });

  it("stops at watched writes and reads", async () => {
    await using machine = await startMachine("-S");
    await machine.type("k");
    const { output } = await runProcess(machine.gdb(
      ...["watch total", "continue", "continue", "delete", "rwatch last_key", "continue", "kill"],
    ));
    assertInOrder(output, [
      ...["Hardware watchpoint 1", "Old value = 0\nNew value = 1", "Old value = 1\nNew value = 5"],
      ...["Value = 107", "/* key */", "killed"],
    ]);
    assert.deepEqual(await machine.exit(), {
      code: 0,
      output: FIRST_LINES,
      errors: machine.errors,
    });
  });

  it("explains a crash, runs backwards from it, and repeats no output", async () => {
    await using machine = await startMachine("-S");
    await machine.type("!");
    const { output, errors } = await runProcess(machine.gdb(
      ...["continue", "watch total", "reverse-continue", "reverse-continue", "print n", "delete"],
      ...["break square", "reverse-continue", "reverse-continue", "reverse-finish", "reverse-next"],
      ...["reverse-next", "reverse-step", "delete", "reverse-continue", "print total", "continue"],
      ...["print last_key", "kill"],
    ));
    assert.match(output + errors, RegExp(`TLBS.*debuggee.c:${lineOf("crash")}`));
    assertInOrder(output, [
      ...["SIGSEGV", "Old value = 30\nNew value = 14", "Old value = 14\nNew value = 5", "$1 = 3"],
      ...["square (n=3)", "square (n=2)", "/* add */", "pass_time (rounds=1000000)"],
      ...["No more reverse-execution history", "$2 = 0", "SIGSEGV", "$3 = 33"],
    ]);
    assert.equal((await machine.exit()).output, `${FIRST_LINES}key 00000021\n`);
  });

  it("interrupts a waiting kernel with Ctrl-C, and detaches in the present", async () => {
    await using machine = await startMachine("-S");
    await using gdb = new ConsoleProcess(machine.gdb(
      ...["continue", "backtrace", "break square", "reverse-continue", "detach"],
    ));
    await machine.waitFor("key?\n");
    gdb.kill("SIGINT");
    assertInOrder((await gdb.exit()).output, ["SIGINT", "in main ()", "square (n=4)", "detached"]);
    await machine.type("k");
    assert.equal((await machine.exit()).output, `${FIRST_LINES}key 0000006b\n`);
  });

  it("attaches to a kernel that is already running, again and again", async () => {
    await using machine = await startMachine();
    await machine.waitFor("key?\n");
    assert.match((await runProcess(machine.gdb("print total++"))).output, /\$1 = 30/);
    assert.match((await runProcess(machine.gdb("print total"))).output, /\$1 = 31/);
  });

  it("refuses a port that is in use", async () => {
    using taken = Deno.listen({ hostname: "127.0.0.1", port: 0 });
    const { path } = await debuggee();
    const { code, errors } = await runProcess([
      ...MOSLAB,
      "run",
      path,
      "--gdb",
      `${taken.addr.port}`,
    ]);
    assert.match(errors, RegExp(`port ${taken.addr.port}: it is in use`));
    assert.equal(code, 2);
  });
});

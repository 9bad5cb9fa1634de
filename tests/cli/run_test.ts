import { Buffer } from "node:buffer";
import { assert, describe, it } from "../support/bdd.ts";
import { ConsoleProcess, MOSLAB, runProcess } from "../support/console_process.ts";
import { buildGuest, scratchFolder } from "../support/guest.ts";
import { courseFlags, QEMU } from "../support/qemu.ts";
import { needs } from "../support/tools.ts";

let echo: ReturnType<typeof buildGuest>;
const echoKernel = async () => (await (echo ??= buildGuest({ file: "echo.c" }))).path;
const kernelOf = async (c: string) => (await buildGuest({ c })).path;

function diskFile(fill: number) {
  const path = `${scratchFolder()}/disk.img`;
  Deno.writeFileSync(path, new Uint8Array(32768).fill(fill));
  return path;
}

describe("moslab run", needs("gcc"), () => {
  for (const engine of ["jit", "interpreter"]) {
    it(`passes a long pipe of every byte to the ${engine} and back`, async () => {
      const bytes = Buffer.from(Array.from({ length: 300_000 }, (_, index) => index));
      const input = `\x01x\x01\x01${bytes.toString("latin1")}END`;
      const result = await runProcess(
        [...MOSLAB, "run", await echoKernel(), "--engine", engine],
        input,
      );
      assert.ok(result.output === `ready\n${input}`, `${result.output.length} bytes came back`);
      assert.deepEqual([result.code, result.errors], [0, ""]);
    });
  }

  it("writes through to the disks' files, unless told not to", async () => {
    const { path } = await buildGuest({ file: "disks.c" });
    const [first, second] = [diskFile(1), diskFile(2)];
    const command = [...MOSLAB, "run", path, "--disk", first, "--disk", second];
    const sectors = () => [Deno.readFileSync(first)[63 * 512], Deno.readFileSync(second)[20 * 512]];
    assert.match((await runProcess([...command, "--snapshot"])).output, /done\n$/);
    assert.deepEqual(sectors(), [1, 2]);
    assert.match((await runProcess(command)).output, /done\n$/);
    assert.deepEqual(sectors(), [2, 1]);
  });

  it("refuses a disk that another machine writes to, until that one has ended", async () => {
    const command = [...MOSLAB, "run", await echoKernel(), "--disk", diskFile(0)];
    await using first = new ConsoleProcess(command);
    await first.waitFor("ready");
    const second = await runProcess(command, "END");
    assert.match(second.errors, /disk.img: a machine is already using it/);
    assert.equal(second.code, 2);
    first.kill("SIGKILL");
    await first.exit();
    assert.equal((await runProcess(command, "END")).code, 0);
  });

  it("explains a crash on stderr, after the output before it", async () => {
    const kernel = await kernelOf('void main(void) {\nput_text("hi");\n*(volatile int *)8 = 1;\n}');
    const { code, output, errors } = await runProcess([...MOSLAB, "run", kernel]);
    assert.match(errors, /^moslab: .*TLBS.*0x00000008.* in main \(guest.c:3\).*\n$/);
    assert.deepEqual({ code, output }, { code: 1, output: "hi" });
  });

  it("names a stack overflow", async () => {
    const kernel = await kernelOf(
      "int deeper(int n) { return n < 0 ? 0 : deeper(n + 1) + 1; }\nvoid main(void) { deeper(0); }",
    );
    const { code, errors } = await runProcess([...MOSLAB, "run", kernel]);
    assert.match(errors, /stack overflowed at 0x\w+ in deeper \(guest.c:1\)/);
    assert.equal(code, 1);
  });

  it("warns once of an exception that keeps repeating, and runs on", async () => {
    const { path } = await buildGuest({
      traps: true,
      c: `void on_trap(struct frame *f) { static int n; if (++n == 100000) f->epc += 4; }
          void main(void) { asm("syscall"); put_text("woke"); }`,
    });
    const { code, output, errors } = await runProcess([...MOSLAB, "run", path]);
    assert.match(errors, /^moslab: An exception keeps repeating: Sys .* keeps running\.\n$/);
    assert.deepEqual([code, output], [0, "woke"]);
  });

  it("says so when the kernel can never go on", async () => {
    await using spinning = new ConsoleProcess([
      ...MOSLAB,
      "run",
      await kernelOf("void main(void) { for (;;); }"),
    ]);
    await spinning.waitFor("in main (guest.c:1)", "errors");
    await using waiting = new ConsoleProcess([...MOSLAB, "run", await echoKernel()]);
    await waiting.type("abc");
    await waiting.endInput();
    await waiting.waitFor("the input has ended", "errors");
    await waiting.waitFor("ready\nabc");
  });

  it("ends quietly when its reader does", async () => {
    const kernel = await kernelOf('void main(void) { for (;;) put_text("yes\\n"); }');
    const result = await runProcess([
      "sh",
      "-c",
      '"$@" | head -n 1',
      "sh",
      ...MOSLAB,
      "run",
      kernel,
    ]);
    assert.deepEqual(result, { code: 0, output: "yes\n", errors: "" });
  });

  it("names the file or option at fault", async () => {
    const [kernel, disk] = [await echoKernel(), diskFile(0)];
    for (
      const [args, message] of [
        [[], /one kernel, not 0/],
        [["absent"], /Cannot read the kernel absent: no such file/],
        [[scratchFolder()], /not a regular file/],
        [[disk], /disk.img: The kernel is not an ELF file/],
        [[kernel, "--disk", "absent"], /Cannot read the disk absent/],
        [[kernel, ...new Array(5).fill(`--disk=${disk}`)], /four disks, not 5/],
        [[kernel, "--engine", "turbo"], /Unknown engine "turbo"/],
      ] as [string[], RegExp][]
    ) {
      const { code, output, errors } = await runProcess([...MOSLAB, "run", ...args]);
      assert.match(errors, message);
      assert.deepEqual([code, output, errors.split("\n").length], [2, "", 2]);
    }
  });
});

describe("moslab qemu", needs("gcc"), () => {
  it("quits at a piped Ctrl-A X, once the guest has had what came before", async () => {
    const command = [...MOSLAB, "qemu", ...courseFlags(await echoKernel())];
    const result = await runProcess(command, "a\x01\x01b\x01xc");
    assert.deepEqual(result, { code: 0, output: "ready\na\x01b", errors: "" });
  });

  const qemuWith = async (flags: string[], input?: string) =>
    runProcess([...MOSLAB, "qemu", ...courseFlags(await echoKernel()), ...flags], input);

  it("answers Ctrl-A H and Ctrl-A C itself, and lets no escape reach the guest", async () => {
    const { output, errors } = await qemuWith([], "a\x01hb\x01cc\x01zEND");
    assert.equal(output, "ready\nabcEND");
    assert.match(errors, /^moslab: Ctrl-A X quits.*\nmoslab: There is no QEMU monitor/);
  });

  it("has no escapes where QEMU has no monitor", async () => {
    assert.equal((await qemuWith(["-monitor", "none"], "\x01xEND")).output, "ready\n\x01xEND");
  });

  it("leaves the console with the first -serial", async () => {
    const path = `${scratchFolder()}/second`;
    const flags = ["-serial", "stdio", "-serial", `file:${path}`, "-serial", "pty"];
    const { output, errors } = await qemuWith(flags, "END");
    assert.deepEqual([output, Deno.readTextFileSync(path)], ["ready\nEND", ""]);
    assert.match(errors, /-serial pty gets nothing/);
  });

  it("sends the console to a file, or nowhere", async () => {
    const kernel = await kernelOf('void main(void) { put_text("hi"); }');
    const path = diskFile(1);
    for (const device of [`file:${path}`, "null"]) {
      const result = await runProcess([...MOSLAB, "qemu", "-kernel", kernel, "-serial", device]);
      assert.deepEqual(result, { code: 0, output: "", errors: "" });
    }
    assert.equal(Deno.readTextFileSync(path), "hi");
  });

  it("logs exceptions as QEMU does", needs("qemu"), async () => {
    const { path } = await buildGuest({ file: "user_mode.c", traps: true });
    const [ours, theirs] = await Promise.all([[...MOSLAB, "qemu"], [QEMU]].map(async (command) => {
      const log = `${scratchFolder()}/log`;
      await runProcess([...command, ...courseFlags(path), "-d", "int", "-D", log]);
      // Only the interrupt lines in Cause differ.
      return Deno.readTextFileSync(log).replace(/( C ....)../g, "$1").split("\n");
    }));
    assert.ok(ours.length > 10);
    assert.deepEqual(ours, theirs);
  });

  it("puts the console on a pseudo-terminal that can be left and opened again", async () => {
    const flags = [...courseFlags(await echoKernel()), "-serial", "pty"];
    await using machine = new ConsoleProcess([...MOSLAB, "qemu", ...flags]);
    await machine.waitFor("\n");
    const [, path] = /^char device redirected to (\S+) \(label serial0\)\n$/.exec(machine.output)!;
    const visit = (keys: string, length: number) =>
      runProcess(["sh", "-c", `exec 3<>${path}; cat >&3; head -c ${length} <&3`], keys);
    assert.equal((await visit("a\x03\r\n", 10)).output, "ready\na\x03\r\n");
    assert.equal((await visit("\x01x", 2)).output, "\x01x");
    await visit("END", 0);
    assert.equal((await machine.exit()).code, 0);
  });
});

describe("on a terminal", needs("gcc", "script"), () => {
  /** Runs a kernel on a pseudo-terminal, and checks that `end` leaves its settings as they were. */
  async function statusAfter(kernel: string, end: (tty: ConsoleProcess, pid: number) => unknown) {
    const moslab = [...MOSLAB, "qemu", ...courseFlags(kernel)].map((word) => `'${word}'`).join(" ");
    const line = `stty -g; sh -c 'echo pid $$; exec "$@"' sh ${moslab}; echo status $?; stty -g`;
    await using tty = new ConsoleProcess(["script", "-qec", line, "/dev/null"], {
      env: { SHELL: "/bin/sh" },
    });
    await tty.waitFor("ready\r\n");
    await end(tty, Number(/pid (\d+)/.exec(tty.output)![1]));
    const lines = (await tty.exit()).output.trim().split("\r\n");
    assert.match(lines[0], /^\w+(:\w+)+$/);
    assert.equal(lines.at(-1), lines[0]);
    return Number(/status (\d+)/.exec(tty.output)![1]);
  }

  it("keys arrive raw and unechoed, and Ctrl-A X quits", async () => {
    const status = await statusAfter(await echoKernel(), async (tty) => {
      await tty.type("a\x03\r\x01\x01b");
      await tty.waitFor("ready\r\na\x03\r\x01b");
      await tty.type("\x01");
      await tty.type("x");
    });
    assert.equal(status, 0);
  });

  it("Ctrl-A X also quits a kernel that is busy", async () => {
    const kernel = await kernelOf(
      'void main(void) { put_text("ready\\n"); for (volatile int n;; n++); }',
    );
    assert.equal(await statusAfter(kernel, (tty) => tty.type("\x01X")), 0);
  });

  it("the settings come back after a halt and after a crash", async () => {
    assert.equal(await statusAfter(await echoKernel(), (tty) => tty.type("END")), 0);
    const kernel = await kernelOf('void main(void) { put_text("ready\\n"); asm("break"); }');
    assert.equal(await statusAfter(kernel, () => {}), 1);
  });

  it("a run in the background leaves the terminal alone, so that timeout can end it", async () => {
    const moslab = [...MOSLAB, "run", await echoKernel()].map((word) => `'${word}'`).join(" ");
    const line = `timeout 600 sh -c 'echo pid $PPID; exec "$@"' sh ${moslab}; echo status $?`;
    await using tty = new ConsoleProcess(["script", "-qec", line, "/dev/null"], {
      env: { SHELL: "/bin/sh" },
    });
    await tty.waitFor("ready\r\n");
    Deno.kill(Number(/pid (\d+)/.exec(tty.output)![1]), "SIGALRM");
    await tty.waitFor("status 124");
  });

  const statuses = [["SIGTERM", 143], ["SIGINT", 130], ["SIGHUP", 129], ["SIGALRM", 142]] as const;
  for (const [signal, status] of statuses) {
    it(`the settings come back after ${signal}`, async () => {
      assert.equal(
        await statusAfter(await echoKernel(), (_, pid) => Deno.kill(pid, signal)),
        status,
      );
    });
  }
});

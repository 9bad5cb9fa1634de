import type { DebugStop, OsView } from "../../src/api/mod.ts";
import { Recorder } from "../../src/debug/mod.ts";
import { CALL_OUT_ADDRESS } from "../../src/machine/mod.ts";
import { debugMos, diagnose, osView, pageTableView, translationView } from "../../src/mos/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import type { Json } from "../support/client.ts";
import { needs } from "../support/tools.ts";
import { act, bootTree, lineInTree, lineOf, MAPPING, WORKERS } from "./kernels.ts";

const PROGRAM = Deno.readTextFileSync(new URL("programs/workers.c", import.meta.url));
const inProgram = (part: string) => lineOf(PROGRAM, part);
const inPmap = (part: string) => lineInTree("kern/pmap.c", part);
const placeOf = ({ frames: [frame] }: DebugStop) => [frame.function, frame.line];
const localsOf = (frame: DebugStop["frames"][number]) =>
  Object.fromEntries(frame.variables.map(({ name, value }) => [name, value]));

async function stoppedAt(breakpoint: string) {
  const kernel = await bootTree(WORKERS);
  const debug = debugMos(kernel.machine, kernel.elf, { output: () => {} });
  debug.setBreakpoints([breakpoint]);
  const stop = act(debug, "continue");
  assert.equal(stop.reason, "breakpoint");
  return {
    ...kernel,
    debug,
    stop,
    [Symbol.dispose]: () => [debug.dispose(), kernel.machine.dispose()],
  };
}

describe("the debugger on MOS", needs("gcc"), () => {
  it("shows a system call's stack down into the program, and the envs as lists", async () => {
    using run = await stoppedAt("sys_ipc_try_send");
    const { debug, stop: { frames } } = run;
    assert.deepEqual(
      frames.map((frame) => frame.function).filter((name) => !/^(_start|libmain)$/.test(name)),
      [
        "sys_ipc_try_send",
        "do_syscall",
        "handle_sys",
        "msyscall",
        "syscall_ipc_try_send",
        "ipc_send",
        "work",
        "main",
      ],
    );
    assert.deepEqual([frames[3].interrupted, frames[3].program], [true, "workers"]);
    assert.equal(localsOf(frames[6]).job, "1");
    assert.match(debug.value("curenv").value, /^env 0x00001001 \(0x8/);
    const queue = debug.value("env_sched_list");
    assert.equal(queue.value, "[env 0x00001001]");
    assert.equal(
      debug.value(`(${queue.children.at(-1)!.expression})->env_parent_id`).value,
      "0x00000800",
    );
    assert.match(debug.value("page_free_list").value, /^\[page 0x03\w{3}000, .* \d{5} in all\]$/);
    assert.equal(debug.value("total", 7).value, "0");
    assert.throws(() => debug.value("total"), /no variable called total/);
    assert.throws(() => debug.value("curenv->nothing"), /struct Env has no field nothing/);
    assert.throws(() => debug.setBreakpoints(["a b"]), /is not a breakpoint/);
  });

  it("steps through a user program, past faults, system calls and the timer, and back", async () => {
    using run = await stoppedAt("work");
    const { debug } = run;
    debug.setBreakpoints([]);
    const stops = [run.stop, ...Array.from({ length: 4 }, () => act(debug, "next"))];
    const parts = [
      "syscall_mem_alloc",
      "*SCRATCH =",
      "int answer",
      "syscall_mem_unmap",
      "for (volatile",
    ];
    assert.deepEqual(stops.map(placeOf), parts.map((part) => ["work", inProgram(part)]));
    for (const { instructions } of stops.slice(0, -1).reverse()) {
      assert.equal(act(debug, "reverse-next").instructions, instructions);
    }
    act(debug, "next");
    assert.deepEqual(placeOf(act(debug, "step")), ["square", inProgram("int result")]);
    const { reason, returned } = act(debug, "finish");
    assert.deepEqual([reason, returned?.value], ["finished", "1"]);
    assert.equal(act(debug, "reverse-step").frames[0].function, "square");
    assert.deepEqual(placeOf(act(debug, "reverse-finish")), ["work", inProgram("*SCRATCH =")]);
    assert.deepEqual(placeOf(act(debug, "last-write", "job")), [
      "work",
      inProgram("static void work"),
    ]);
  });

  it("follows the stack from a program's fault handler to the store that faulted", async () => {
    using run = await stoppedAt("cow_entry");
    const [handler, faulted, ...callers] = act(run.debug, "next").frames;
    assert.deepEqual([handler.function, faulted.interrupted], ["cow_entry", true]);
    assert.deepEqual(callers.slice(-2).map((frame) => frame.function), [
      "main",
      "libmain",
    ]);
  });

  it("meets a line once in each process, forwards and backwards", async () => {
    using run = await stoppedAt(`workers.c:${inProgram("*SCRATCH =")}`);
    const job = (action: "continue" | "reverse-continue") => {
      const { reason, frames } = act(run.debug, action);
      return reason === "breakpoint" ? localsOf(frames[0]).job : reason;
    };
    assert.deepEqual([1, 2, 3].map(() => job("continue")), ["2", "3", "halted"]);
    assert.deepEqual([1, 2, 3, 4].map(() => job("reverse-continue")), [
      "3",
      "2",
      "1",
      "start_of_history",
    ]);
  });

  it("steps back out of a function that was jumped to", async () => {
    using run = await stoppedAt("work");
    run.debug.setBreakpoints(["schedule"]);
    const { frames } = act(run.debug, "continue");
    assert.deepEqual([frames[1].function, frames[1].interrupted], ["work", true]);
    run.debug.setBreakpoints([]);
    const { reason, frames: [frame] } = act(run.debug, "reverse-finish");
    assert.deepEqual([reason, frame.function], ["finished", "handle_int"]);
  });

  it("runs back to the store that wrote a field", async () => {
    using run = await stoppedAt("sys_ipc_try_send");
    const stop = act(run.debug, "last-write", "envs[0].env_ipc_recving");
    assert.deepEqual([stop.reason, stop.inPast, stop.frames[0].function], [
      "written",
      true,
      "sys_ipc_recv",
    ]);
    const again = act(run.debug, "last-write", "0x83000000");
    assert.deepEqual([again.reason, again.instructions], ["not_written", stop.instructions]);
  });

  it("goes back into the host's calls, even on a machine that has halted", async () => {
    using kernel = await bootTree(MAPPING);
    const { machine, elf } = kernel;
    machine.run(1e8);
    const call = (name: string, ...args: number[]): Json =>
      machine.call(elf.symbol(name)!.address, args);
    using recorder = new Recorder(machine);
    const page = call("page_alloc", CALL_OUT_ADDRESS).out;
    call("page_free", page);
    call("page_alloc", CALL_OUT_ADDRESS);
    const { fault } = call("page_free", 0x80400001);
    using before = machine.snapshot();
    {
      using debug = debugMos(machine, elf, { output: () => {}, past: recorder.scenes() });
      assert.deepEqual(placeOf(act(debug, "failing-call", "page_alloc")), [
        "page_alloc",
        inPmap("if (LIST_EMPTY"),
      ]);
      act(debug, "next");
      assert.match(
        localsOf(act(debug, "next").frames[0]).page,
        new RegExp(`^page 0x03\\w{3}000 \\(0x${page.toString(16)}`),
      );
      assert.equal(
        act(debug, "last-write", "page->pp_link.le_next").frames[0].function,
        "page_free",
      );
      assert.equal(act(debug, "finish").reason, "end_of_call");
      assert.deepEqual(placeOf(act(debug, "failing-call")), [
        "page_free",
        inPmap("if (page->pp_ref != 0)"),
      ]);
      assert.equal(act(debug, "reverse-next").reason, "start_of_history");
      const { reason, frames } = act(debug, "continue");
      assert.deepEqual([reason, Number(frames[0].address)], ["end_of_call", fault.pc]);
    }
    using after = machine.snapshot();
    assert.deepEqual(after.toBytes(), before.toBytes());
  });
});

describe("MOS's structures", needs("gcc"), () => {
  it("are shown for every env, and agree with the machine's own translation", async () => {
    using run = await stoppedAt("square");
    const { machine, elf } = run;
    const { envs, runQueue, pages: { runs } } = osView(machine, elf) as Required<OsView>;
    assert.deepEqual(
      envs.map((
        { id, status, current, program, receiving },
      ) => [id, status, current, program, receiving]),
      [["0x00000800", "blocked", false, "workers", true], [
        "0x00001001",
        "runnable",
        true,
        "workers",
        false,
      ]],
    );
    assert.deepEqual(runQueue, ["0x00001001"]);
    assert.equal(runs.reduce((sum, { count }) => sum + count, 0), 16384);
    const ownerOf = (address?: number) => runs.findLast(({ first }) => Number(first) <= address!)!;
    const sp = machine.getRegister("sp");
    const stack = translationView(machine, elf, sp);
    assert.deepEqual([Number(stack.physical), stack.steps.map(({ valid }) => valid)], [
      machine.translate(sp),
      [true, true, true],
    ]);
    assert.deepEqual([ownerOf(Number(stack.physical)).owner, ownerOf(Number(stack.physical)).env], [
      "user",
      "0x00001001",
    ]);
    assert.equal(ownerOf(machine.translate(machine.getRegister("pc"))).owner, "shared");
    const scratchIn = (env?: string) =>
      pageTableView(machine, elf, env).mappings.find(({ va }) => va === "0x10000000");
    assert.deepEqual([scratchIn("0x800"), scratchIn("0x1001")?.flags, scratchIn()?.ref], [
      undefined,
      [
        "V",
        "D",
      ],
      1,
    ]);
    assert.equal(translationView(machine, elf, 0x10000000, 0x800).physical, undefined);
    assert.throws(() => pageTableView(machine, elf, 5), /No live env/);
  });

  it("say who spins, and later why the kernel panicked", async () => {
    using kernel = await bootTree(WORKERS);
    const { machine, elf } = kernel;
    machine.run(5e6);
    const { env, program, frames, panic } = diagnose(machine, elf);
    assert.deepEqual([env, program, frames[0].function, panic], [
      "0x00001001",
      "workers",
      "work",
      undefined,
    ]);
    machine.run(1e9);
    const ended = diagnose(machine, elf, new TextDecoder().decode(machine.takeOutput())).panic!;
    assert.match(ended.text, /^panic at .*no env can run$/);
    assert.deepEqual(ended.frames.slice(0, 3).map((frame) => frame.function), [
      "schedule",
      "env_destroy",
      "sys_env_destroy",
    ]);
  });
});

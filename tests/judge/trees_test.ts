// An exercise on a tree with two programs, written with nothing but the module "moslab".
import {
  beginInProgram,
  callInProgram,
  type Contract,
  defineTreeExercise,
  envNamed,
  hold,
  homeworkUpTo,
  integerField,
  type Kernel,
  restAt,
  runEnv,
  runToRest,
  startEnv,
  text,
  treeOperation,
  wrongResult,
} from "moslab";
import { Bench } from "../../src/judge/mod.ts";
import { Machine, parseElf } from "../../src/machine/mod.ts";
import { gradeWith } from "../exercises/labs.ts";
import { type Edit, kernelWith } from "../exercises/trees.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { needs } from "../support/tools.ts";

const twice: Contract = {
  programs: ["server"],
  begin: (_, [number]) => (end) => [wrongResult(end, [], 2 * number)],
};

const step = (name: string, run: (kernel: Kernel, number: number) => Record<string, unknown>) =>
  treeOperation({
    function: name,
    summary: text(name, name),
    fields: { number: integerField(0, 99, { description: text("n", "n"), example: 1 }) },
    describe: ({ number }) => `${name}(${number})`,
    run: ({ number }, kernel) => run(kernel, number),
  });

function send(kernel: Kernel, number: number) {
  envNamed(kernel, "a");
  const server = startEnv(kernel, "server", "server");
  callInProgram(kernel, "a", "ipc_send", [server.id, number, 0, 0]);
}

const exercise = defineTreeExercise({
  id: "twice",
  title: text("Twice", "两倍"),
  folder: new URL("two_programs/", import.meta.url),
  build: { lab: 4, programs: [{ name: "server", source: "server.c" }] },
  contracts: { ...homeworkUpTo(4), twice },
  operations: {
    ask: step("ipc_recv", (kernel, number) => {
      send(kernel, number);
      const end = callInProgram(kernel, "a", "ipc_recv", [0, 0, 0]);
      return hold("ipc_recv", () => [wrongResult(end, [], 2 * number)], end) && {};
    }),
    inside: step("twice", (kernel, number) => {
      const server = startEnv(kernel, "server", "server");
      restAt(kernel, server, "serve");
      const { value } = callInProgram(kernel, "server", "twice", [number]);
      restAt(kernel, server, 0);
      return { value };
    }),
    wait: step("ipc_recv", (kernel, number) => {
      const [waiter] = ["b", "a"].map((name) => envNamed(kernel, name));
      runToRest(kernel, "b", "ipc_recv");
      beginInProgram(kernel, "ipc_recv", [0, 0, 0]);
      const before = runEnv(kernel, "b", "ipc_recv", { mayWait: 5 }).how;
      callInProgram(kernel, "a", "ipc_send", [waiter.id, number, 0, 0]);
      const { how, value } = runEnv(kernel, "b", "ipc_recv");
      return { before, how, value };
    }),
    exit: step("exit", (kernel) => {
      envNamed(kernel, "a");
      return { how: callInProgram(kernel, "c", "exit", [], { mayExit: true }).how };
    }),
  },
  points: [["ask", 100, [{ op: "ask", number: 21 }]]],
});

const body = (code: string): Edit => ["include/twice.h", `int twice(int n) {\n${code}\n}\n`];
const RIGHT = body("return 2 * n;");

async function failureWith(...edits: Edit[]) {
  const { failures: [failure] } = await gradeWith(exercise, ...edits);
  return failure;
}

describe("an exercise with a client and a server", needs("gcc"), () => {
  it("calls inside the server, lets a call wait, and lets an env exit", async () => {
    const elf = parseElf(await kernelWith(exercise.build, RIGHT));
    using machine = Machine.boot(elf);
    const bench = new Bench(exercise, machine, elf);
    const answers = ["inside", "ask", "wait", "exit"].map((op) => bench.perform({ op, number: 4 }));
    assert.deepEqual(answers, [
      { value: 8 },
      {},
      { before: "waiting", how: "returned", value: 4 },
      { how: "exited" },
    ]);
    assert.throws(
      () => bench.perform({ op: "ask", number: 0 }),
      /ipc_recv\(0\) never finished: it waits, and no other env ends that/,
    );
    assert.match(bench.violations[0].location!.file!, /user\/lib\/ipc\.c/);
  });

  it("blames the server's function for what the client receives", async () => {
    const { message, function: name } = await failureWith(body("return n + 2;"));
    assert.equal(name, "twice");
    assert.equal(message, "ipc_recv(21) failed, because twice returned 23, not 42.");
  });

  it("leaves a session's machine as a right answer would, so that nothing there tells the verdict", async () => {
    const after = async (edit: Edit) => {
      const elf = parseElf(await kernelWith(exercise.build, edit));
      using machine = Machine.boot(elf);
      const bench = new Bench(exercise, machine, elf);
      const ask = () => bench.perform({ op: "ask", number: 21 });
      if (edit === RIGHT) ask();
      else assert.throws(ask, /twice returned 84/);
      return [machine.instructions, { ...bench.view(), violations: [] }];
    };
    assert.deepEqual(await after(body("return 4 * n;")), await after(RIGHT));
  });

  it("gives the server's line for a crash there", async () => {
    const { rule, location } = await failureWith(body("return *(int *)n;"));
    assert.deepEqual([rule, location], ["fault", {
      symbol: "twice",
      file: "include/twice.h",
      line: 2,
    }]);
  });

  it("gives the line that panicked, in a function without a contract", async () => {
    const check = 'void check(void) {\nuser_panic("no %d", 7);\n}\n#define twice(n) (check(), n)\n';
    const { message } = await failureWith(["include/twice.h", check]);
    assert.match(message, /panicked in check \(include\/twice\.h:2\): "no 7"\.$/);
  });

  it("names a mistake in the homework of its own lab as such", async () => {
    const lost: Edit = ["kern/syscall_all.c", "env_ipc_value = value", "env_ipc_value = 1"];
    const { message } = await failureWith(RIGHT, lost);
    assert.match(message, /because sys_ipc_try_send .* homework of lab 4\.$/);
  });
});

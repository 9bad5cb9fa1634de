// Two envs each make one call, and a clock tick is tried at every point of the function under test.
// No scene lets a writer close while a read is under way: the course's own pipe_read fails that.
import {
  beginInProgram,
  type Env,
  finding,
  type Kernel,
  type Machine,
  MosTarget,
  type Operation,
  place,
  type Race,
  runEnv,
  searchRaces,
  setUp,
  switchTo,
  type Text,
  text,
  treeOperation,
} from "moslab";
import {
  agent,
  blame,
  type Ends,
  mustBeWritten,
  newPipe,
  PIPE_SIZE,
  type PipeEnd,
  stream,
  traceFromHere,
} from "./cast.ts";
import { tryNewPipe, TURNS } from "./pipes.ts";

/** For one scene. A right pipe needs about a third of it. */
const SEARCH_INSTRUCTIONS = 100_000_000;
const SENT_BYTES = 8;
/** A descriptor that nothing else uses. */
const SPARE = 20;
const ORDERS = [["a", "b"], ["b", "a"]];

type Call = [name: string, ...args: number[]];

interface Scene {
  held: Record<"a" | "b", PipeEnd[]>;
  /** The call of each env. "a" runs first, and is the one that the ticks stop. */
  calls(ends: Ends, sent: number): Record<"a" | "b", Call>;
  /** The env that asks whether the pipe is closed, or gathers `bytes` from it. */
  witness: "a" | "b";
  bytes?: number;
}

const SCENES = {
  pipe_close: [{
    held: { a: ["read"], b: ["read", "write"] },
    calls: ({ read }) => ({ a: ["close", read], b: ["moslab_ask", read] }),
    witness: "b",
  }],
  dup: [{
    held: { a: ["read"], b: ["read", "write"] },
    calls: ({ read }) => ({ a: ["dup", read, SPARE], b: ["moslab_ask", read] }),
    witness: "b",
  }],
  // The first scene catches a function that counts the descriptor first, and the second the reverse.
  _pipe_is_closed: [{
    held: { a: ["read", "write"], b: ["read", "write"] },
    calls: ({ read, write }) => ({
      a: ["moslab_ask", read],
      b: ["moslab_close_both", read, write],
    }),
    witness: "a",
  }, {
    held: { a: ["read"], b: ["read", "write"] },
    calls: ({ read }) => ({ a: ["moslab_ask", read], b: ["dup", read, SPARE] }),
    witness: "a",
  }],
  pipe_write: [{
    held: { a: ["write"], b: ["read"] },
    calls: ({ read, write }, sent) => (
      { a: ["write", write, sent, SENT_BYTES], b: ["moslab_gather", read, SENT_BYTES] }
    ),
    witness: "b",
    bytes: SENT_BYTES,
  }],
  pipe_read: [{
    held: { a: ["read"], b: ["write"] },
    calls: ({ read, write }, sent) => ({
      a: ["moslab_gather", read, PIPE_SIZE + SENT_BYTES],
      b: ["write", write, sent, PIPE_SIZE + SENT_BYTES],
    }),
    witness: "a",
    bytes: PIPE_SIZE + SENT_BYTES,
  }],
} satisfies Record<string, Scene[]>;

type Racer = keyof typeof SCENES;

/** What the witness has seen that is wrong, as a whole sentence. */
function wrongSight(
  kernel: Kernel,
  machine: Machine,
  witness: Env,
  { bytes }: Scene,
): Text | undefined {
  const target = MosTarget.of(machine, kernel.image.elf).within(witness.pgdir);
  const address = (name: string): number => kernel.findInProgram(name, witness)!;
  if (bytes === undefined) {
    if (target.word(address("moslab_closed")) === 0) return undefined;
    return text(
      "The pipe is said to be closed, but it is open.",
      "管道被判定为已关闭，实际上还打开着。",
    );
  }
  const count = target.word(address("moslab_count"));
  if (count !== bytes) {
    return text(
      `The reader gets ${count} bytes, not ${bytes}.`,
      `读者得到 ${count} 字节，应为 ${bytes}。`,
    );
  }
  const got = target.read(address("moslab_bytes"), bytes);
  const sent = stream(0, bytes);
  const index = sent.findIndex((byte, index) => got[index] !== byte);
  return index < 0 ? undefined : text(
    `The reader gets ${got[index]} as byte ${index}, not ${sent[index]}.`,
    `读者得到的第 ${index} 个字节是 ${got[index]}，应为 ${sent[index]}。`,
  );
}

/** Leaves both envs at the start of their calls, with "b" the current one. */
function stage(kernel: Kernel, name: Racer, scene: Scene, returnsTo: string): void {
  const ends = newPipe(kernel, name, scene.held);
  for (const env of ["a", "b"] as const) {
    const sent = place(kernel, agent(kernel, env, name), stream(0, scene.bytes ?? 1));
    const [callee, ...args] = scene.calls(ends, sent)[env];
    beginInProgram(kernel, callee, args);
    kernel.setSaved("regs[31]", kernel.findInProgram(returnsTo)!);
  }
}

/** Without a forced tick and under the judge's eye, so that a plain mistake is not called a race. */
function rehearse(kernel: Kernel, name: Racer, scene: Scene, order: string[]): void {
  stage(kernel, name, scene, "moslab_rest");
  switchTo(kernel, order[0]);
  const ends = order.map((env) => runEnv(kernel, env, name, { mayWait: TURNS }));
  const sight = ends.some(({ how }) => how === "waiting")
    ? text("A call never returns.", "有调用始终没有返回。")
    : wrongSight(kernel, kernel.machine, kernel.env(scene.witness), scene);
  if (!sight) return;
  const { en, zh } = clauseOf(sight);
  blame(
    name,
    finding(
      "result",
      `goes wrong even without a clock tick. ${en}`,
      `在没有时钟中断时也会出错。${zh}`,
    ),
  );
}

function search(kernel: Kernel, name: Racer, scene: Scene): Race | undefined {
  const { machine, image: { elf } } = kernel;
  stage(kernel, name, scene, "moslab_sleep");
  setUp(kernel, "schedule", [1]);
  traceFromHere(kernel);
  const { id } = kernel.env("a");
  const witness = kernel.env(scene.witness);
  const steps = searchRaces(machine, elf, {
    instructions: SEARCH_INSTRUCTIONS,
    judge: (_run, ended) => wrongSight(kernel, ended, witness, scene),
    where: (frames, env) => env === id && frames().some((frame) => frame.function === name),
  });
  let step = steps.next();
  while (!step.done) step = steps.next();
  kernel.instructions += step.value.coverage.instructions;
  return step.value.race;
}

/** After the last step, the run goes on until both calls have returned, for at most so long. */
const AFTERMATH = 50_000;

/** Takes the failing run on the judge's own machine, so that a debugger can go back into it. */
function replay(kernel: Kernel, { schedule, steps }: Race): void {
  const { machine } = kernel;
  machine.forceTicks(schedule.ticks);
  const shown = steps.at(-1)!.instructions + 1;
  const finished = new Set<number>();
  machine.setBreakpoints(kernel.findAll("moslab_sleep"));
  while (finished.size < 2) {
    if (machine.run(shown + AFTERMATH - machine.instructions).reason !== "breakpoint") break;
    finished.add(kernel.current!.id);
  }
  machine.setBreakpoints([]);
  if (machine.instructions < shown) machine.run(shown - machine.instructions);
}

/** A finding's text has no full stop of its own. */
function clauseOf({ en, zh }: Text): Text {
  return { en: en.replace(/\.$/, ""), zh: zh.replace(/。$/, "") };
}

/** Puts the machine back afterwards. */
function aside(kernel: Kernel, work: () => void): void {
  using before = kernel.machine.snapshot();
  const progress = kernel.save();
  work();
  kernel.machine.restore(before);
  kernel.progress = progress;
  traceFromHere(kernel);
}

function raceOperation(name: Racer): Operation<Kernel> {
  return treeOperation({
    function: name,
    summary: text(
      `Tries a clock tick at each point of ${name}`,
      `在 ${name} 的每个位置尝试时钟中断`,
    ),
    fields: {},
    describe: () => name,
    run(_args, kernel) {
      mustBeWritten(kernel, "_pipe_is_closed");
      agent(kernel, "b", name);
      for (const scene of SCENES[name]) {
        if ("bytes" in scene) aside(kernel, () => tryNewPipe(kernel));
        for (const order of ORDERS) aside(kernel, () => rehearse(kernel, name, scene, order));
        aside(kernel, () => {
          const race = search(kernel, name, scene);
          if (!race) return;
          kernel.asOneCall(() => replay(kernel, race));
          const { en, zh } = clauseOf(race.message);
          const { file, line } = race.frames.find((frame) => frame.function === name)!;
          const location = { symbol: name, file, line };
          blame(name, {
            ...finding("race", `has a race. ${en}`, `存在竞争。${zh}`),
            location,
            race,
          });
        });
      }
    },
  });
}

export const RACE_OPERATIONS = {
  race_close: raceOperation("pipe_close"),
  race_dup: raceOperation("dup"),
  race_is_closed: raceOperation("_pipe_is_closed"),
  race_read: raceOperation("pipe_read"),
  race_write: raceOperation("pipe_write"),
};

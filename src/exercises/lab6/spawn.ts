// Starting a program from the disk.
import {
  callInProgram,
  type Elf,
  type Env,
  ENV_RUNNABLE,
  field,
  type Finding,
  finding,
  hex,
  type Kernel,
  lacking,
  place,
  PTE_D,
  restAt,
  runEnv,
  showResult,
  text,
  treeOperation,
  wrongBytes,
} from "moslab";
import { agent, blame, clientOfServer, descriptors } from "./cast.ts";

const E_NOT_FOUND = -10;
const E_NOT_EXEC = -13;
const PROBE = "probe";
const REFUSALS: Record<string, number> = { "missing.b": E_NOT_FOUND, "text.b": E_NOT_EXEC };
const ARGUMENTS = {
  few: [PROBE, "-x", "two words", ""],
  none: [PROBE],
  "too long": [PROBE, "x".repeat(2500), "y".repeat(2500)],
};
/** Where the path, the array and its strings lie in the caller's scratch area. */
const AT = { path: 0, array: 64, strings: 128 };

function placeArguments(kernel: Kernel, env: Env, words: string[]): number {
  let offset = AT.strings;
  const pointers = words.map((word) => {
    const address = place(kernel, env, word, offset);
    offset += word.length + 1;
    return address;
  });
  return place(kernel, env, new Uint8Array(Uint32Array.of(...pointers, 0).buffer), AT.array);
}

/**
 * The course's `env_free` takes an env off the run queue even if it never was on it, and then writes
 * through links that were never set. This points them at an env that is not in use.
 */
function makeFreeingSafe(kernel: Kernel): void {
  const { envs } = kernel;
  const link = envs.struct.offset("env_sched_link");
  const [next] = envs.freeList()!.nodes;
  const unused = envs.addressOf(envs.count - 1);
  kernel.setWord(next + link, unused);
  kernel.setWord(next + link + 4, unused + link);
}

function probeOf(kernel: Kernel): Elf {
  const elf = kernel.programs.find(({ name }) => name === PROBE)?.elf;
  if (!elf) throw lacking(`${PROBE}.b`);
  return elf;
}

function wrongImage(kernel: Kernel, child: Env, elf: Elf): Finding | undefined {
  for (const name of ["probe_data", "probe_zeros"]) {
    const { address } = elf.symbol(name)!;
    if (kernel.entry(child.pgdir, address) & PTE_D) continue;
    const at = hex(address);
    return finding(
      "segment",
      `gave the child no writable page at ${at}`,
      `没有为子进程在 ${at} 映射可写的页`,
    );
  }
  for (const { address, bytes, size } of elf.segments) {
    const due = new Uint8Array(size);
    due.set(bytes);
    const wrong = wrongBytes("segment", address, kernel.bytes(address, size, child.pgdir), due);
    if (wrong) return wrong;
  }
}

/** Runs the child to its `main`, where it must have its arguments, and then to its end. */
function runChild(kernel: Kernel, child: Env, words: string[]): void {
  const elf = probeOf(kernel);
  blame("spawn", wrongImage(kernel, child, elf));
  kernel.progress.envs.spawned = child.index;
  restAt(kernel, child, elf.symbol("main")!.address);
  runEnv(kernel, "spawned", "spawn");
  const [count, array] = [4, 5].map((register) => kernel.saved(`regs[${register}]`));
  const got = words.map((_, index) => kernel.text(kernel.word(array + 4 * index)));
  const [found, due] = [got, words].map((it) => JSON.stringify(it));
  blame(
    "spawn",
    count !== words.length && finding(
      "arguments",
      `started the child with argc ${count}, not ${words.length}`,
      `使子进程的 argc 为 ${count}，应为 ${words.length}`,
    ),
    found !== due && finding(
      "arguments",
      `started the child with the arguments ${found}, not ${due}`,
      `使子进程的参数为 ${found}，应为 ${due}`,
    ),
  );
  restAt(kernel, child, 0);
  runEnv(kernel, "spawned", "spawn", { mayExit: true });
}

export const SPAWN_OPERATIONS = {
  spawn: treeOperation({
    function: "spawn",
    summary: text("Has a start a program from the disk", "让 a 从磁盘启动一个程序"),
    fields: {
      path: field.oneOf([`${PROBE}.b`, ...Object.keys(REFUSALS)], text("The file", "文件")),
      argv: field.oneOf(["few", "none", "too long"], text("The arguments", "参数")),
    },
    describe: ({ path, argv }) =>
      `spawn("${path}", ${argv === "few" ? "argv" : `argv /* ${argv} */`})`,
    run({ path, argv }, kernel) {
      const parent = clientOfServer(kernel, "spawn");
      const words = ARGUMENTS[argv];
      const args = [place(kernel, parent, path, AT.path), placeArguments(kernel, parent, words)];
      const known = kernel.envs.live().map(({ id }) => id);
      const opened = descriptors(kernel, parent).length;
      makeFreeingSafe(kernel);
      // A child that gets a turn before spawn returns waits at its first instruction.
      kernel.progress.programRests = { [PROBE]: probeOf(kernel).entry };
      const { value } = callInProgram(kernel, "a", "spawn", args, { mayExit: true });
      delete kernel.progress.programRests;
      const children = kernel.envs.live().filter(({ id }) => !known.includes(id));
      const mustFail = path in REFUSALS || argv === "too long";
      const result = showResult(value);
      if (path in REFUSALS && value !== REFUSALS[path]) {
        const due = showResult(REFUSALS[path]);
        blame(
          "spawn",
          finding("refusal", `returned ${result}, not ${due}`, `返回了 ${result}，应为 ${due}`),
        );
      }
      const child = children.find(({ id, status }) => id === value && status === ENV_RUNNABLE);
      blame(
        "spawn",
        !mustFail && !child && finding(
          "result",
          `returned ${result}, not the id of a new env that can run`,
          `返回了 ${result}，而不是一个可运行的新进程的 id`,
        ),
        children.length > Number(!mustFail) &&
          finding(
            "env_left",
            "left an env behind that it should have destroyed",
            "留下了本应销毁的进程",
          ),
        descriptors(kernel, parent).length > opened &&
          finding("file_left", "left the program's file open", "没有关闭程序文件"),
      );
      if (child) runChild(kernel, child, words);
      agent(kernel, "a", "spawn");
      return { value };
    },
  }),
};

// A command line goes to the shell's `runcmd`. Each env of the pipeline is stopped as it calls
// `spawn`, where its words and its descriptors must be right.
import {
  beginInProgram,
  callInProgram,
  type Descriptor,
  type Env,
  field,
  fileSystemOf,
  type Finding,
  finding,
  type Kernel,
  lacking,
  place,
  restAt,
  runEnv,
  setUp,
  startEnv,
  switchTo,
  type Text,
  text,
  treeOperation,
} from "moslab";
import { blame, clientOfServer, descriptors, traceFromHere } from "./cast.ts";

const SHELL = "sh";
const UNOPENABLE = ["missing.txt", "nowhere/new.txt"];

const LINES = [
  "cat < words.txt",
  "cat < words.txt -n",
  "cat < missing.txt",
  "echo hi > new.txt",
  "echo hi > long.txt",
  "echo hi > nowhere/new.txt",
  "cat < words.txt > new.txt",
  "echo hi | cat",
  "echo hi | cat -a | cat -b",
  "cat < words.txt | cat > new.txt",
] as const;

interface Command {
  words: string[];
  input?: string;
  output?: string;
}

function parse(line: string): Command[] {
  return line.split(" | ").map((part) => ({
    words: part.replace(/ [<>] \S+/g, "").split(" "),
    input: /< (\S+)/.exec(part)?.[1],
    output: /> (\S+)/.exec(part)?.[1],
  }));
}

/** A shell that has the console as descriptors 0 and 1, and is about to call `runcmd`. */
function startShell(kernel: Kernel, line: string): void {
  const env = startEnv(kernel, "shell0", SHELL);
  restAt(kernel, env, "main");
  callInProgram(kernel, "shell0", "opencons", []);
  callInProgram(kernel, "shell0", "dup", [0, 1]);
  traceFromHere(kernel);
  const spawn = kernel.findInProgram("spawn");
  if (spawn === undefined) throw lacking("spawn");
  delete kernel.progress.rests![env.id];
  kernel.progress.programRests = { [SHELL]: spawn };
  beginInProgram(kernel, "runcmd", [place(kernel, env, line)]);
}

/** The words with which the env calls `spawn`, or undefined if it ends without that. */
function wordsOf(kernel: Kernel, name: string): string[] | undefined {
  const { how } = runEnv(kernel, name, "parsecmd", { mayExit: true });
  if (how === "exited" || kernel.saved("regs[31]") === kernel.saved("cp0_epc")) return undefined;
  const array = kernel.saved("regs[5]");
  const pointers = Array.from({ length: 16 }, (_, index) => kernel.word(array + 4 * index));
  return pointers.slice(0, pointers.indexOf(0)).map((pointer) => kernel.text(pointer));
}

function describe(descriptor: Descriptor | undefined): Text {
  if (!descriptor) return text("closed", "已关闭");
  const { kind, mode, name } = descriptor;
  if (kind === "console") return text("the console", "控制台");
  if (kind === "pipe") {
    return mode === "read"
      ? text("a pipe's read end", "管道的读端")
      : text("a pipe's write end", "管道的写端");
  }
  const how = { read: ["reading", "读"], write: ["writing", "写"], both: ["both", "读写"] }[mode];
  return text(`the file ${name}, open for ${how[0]}`, `以${how[1]}方式打开的文件 ${name}`);
}

/** `file` is what the command redirects this descriptor to. */
function wrongStream(
  { words: [program] }: Command,
  number: 0 | 1,
  found: Descriptor | undefined,
  file: string | undefined,
  isPiped: boolean,
): Finding | undefined {
  const mode = number === 0 ? "read" : "write";
  let kind: Descriptor["kind"] = isPiped ? "pipe" : "console";
  if (file) kind = "file";
  if (found?.kind === kind && [mode, "both"].includes(found.mode) && found.name === file) return;
  const [is, not] = [found, { ...found!, kind, mode, name: file } as const].map(describe);
  return finding(
    "descriptor",
    `left descriptor ${number} of ${program} as ${is.en}, not ${not.en}`,
    `使 ${program} 的描述符 ${number} 为${is.zh}，应为${not.zh}`,
  );
}

function sizeOf(kernel: Kernel, name: string): number | undefined {
  const { files } = fileSystemOf(kernel.machine, kernel.image.elf) ?? {};
  return files?.find(({ path }) => path === `/${name}`)?.size;
}

function notStarted(kernel: Kernel, { words: [program], output }: Command): Finding {
  if (output && sizeOf(kernel, output) === undefined) {
    return finding("create", `did not create ${output}`, `没有创建 ${output}`);
  }
  return finding(
    "not_started",
    `ended before ${program} was started`,
    `在启动 ${program} 之前就结束了`,
  );
}

/** Gives the page of the pipe that the command writes to. `inflow` is that of the one before. */
function judgeCommand(
  kernel: Kernel,
  name: string,
  command: Command,
  inflow: number | undefined,
  isLast: boolean,
): number | undefined {
  const env = kernel.env(name);
  const { words: due, input, output } = command;
  const [program] = due;
  const words = wordsOf(kernel, name);
  const unopenable = UNOPENABLE.find((file) => file === input || file === output);
  if (unopenable) {
    const en = `went on to start ${program}, though ${unopenable} cannot be opened`;
    blame(
      "parsecmd",
      words && finding("no_exit", en, `在无法打开 ${unopenable} 时仍然启动了 ${program}`),
    );
    return undefined;
  }
  if (!words) return void blame("parsecmd", notStarted(kernel, command));
  const open = descriptors(kernel, env);
  const [first, second] = [0, 1].map((number) => open.find((it) => it.number === number));
  const spare = open.find(({ number }) => number > 1);
  const size = output && sizeOf(kernel, output);
  blame(
    "parsecmd",
    // A shell may add ".b" to the program's name.
    words.join(" ").replace(/^(\S+)\.b\b/, "$1") !== due.join(" ") && finding(
      "words",
      `gave the words "${words.join(" ")}", not "${due.join(" ")}"`,
      `得到的命令是“${words.join(" ")}”，应为“${due.join(" ")}”`,
    ),
    output !== undefined && size === undefined && notStarted(kernel, command),
    wrongStream(command, 0, first, input, inflow !== undefined),
    wrongStream(command, 1, second, output, !isLast),
    first?.pipe?.page !== inflow &&
      finding(
        "descriptor",
        `gave ${program} another pipe than the one before it`,
        `给 ${program} 的不是前一条命令的管道`,
      ),
    !!size &&
      finding(
        "truncate",
        `left the old ${size} bytes in ${output}`,
        `没有清空 ${output} 原有的 ${size} 字节`,
      ),
    spare && finding(
      "spare_descriptor",
      `left ${program} with descriptor ${spare.number} open, which is ${describe(spare).en}`,
      `没有关闭 ${program} 多余的描述符 ${spare.number}（${describe(spare).zh}）`,
    ),
  );
  return second?.pipe?.page;
}

function childOf(kernel: Kernel, { id }: Env): Env | undefined {
  return kernel.envs.live().find(({ index }) => kernel.envs.read(index, "env_parent_id") === id);
}

export const SHELL_OPERATIONS = {
  command: treeOperation({
    function: "parsecmd",
    summary: text("Gives the shell a command line", "让 shell 解析一行命令"),
    fields: { line: field.oneOf(LINES, text("The command line", "命令行")) },
    describe: ({ line }) => `parsecmd for "${line}"`,
    run({ line }, kernel) {
      clientOfServer(kernel, "parsecmd");
      const { progress } = kernel;
      const known = kernel.envs.live().map(({ id }) => id);
      startShell(kernel, line);
      const commands = parse(line);
      let pipe: number | undefined;
      for (const [index, command] of commands.entries()) {
        const isLast = index === commands.length - 1;
        const env = kernel.env(`shell${index}`);
        pipe = judgeCommand(kernel, `shell${index}`, command, pipe, isLast);
        if (isLast) break;
        const child = childOf(kernel, env);
        if (!child) return blame("parsecmd", notStarted(kernel, commands[index + 1]));
        progress.envs[`shell${index + 1}`] = child.index;
        // If it stayed the current env, it would go on into spawn.
        setUp(kernel, "schedule", [1]);
      }
      switchTo(kernel, "a");
      for (const { id, address } of kernel.envs.live()) {
        if (!known.includes(id)) setUp(kernel, "env_destroy", [address]);
      }
      for (const index of commands.keys()) delete progress.envs[`shell${index}`];
      delete progress.programRests;
    },
  }),
};

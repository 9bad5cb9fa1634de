import { LabError } from "../errors.ts";
import { VERSION } from "../version.ts";
import { note } from "./stdio.ts";
import { usageError } from "./usage.ts";

interface Command {
  usage: string;
  main(args: string[]): Promise<number>;
}

const EXIT_ERROR = 2;

/** A bundle brings its command along, since it has no module to load it from. */
const preloaded = new Map<string, Command>();

/** Each is the module of that name in this folder. */
const COMMANDS: Record<string, string> = {
  serve: "serve the web lab and its API (the default)",
  run: "run a kernel on this terminal",
  qemu: "the same, with qemu-system-mipsel's flags",
  test: "build and run a MOS tree's own tests",
  grade: "grade submissions",
  exercises: "list the exercises, or check a course's own",
  course: "run a course on a server: roster, assignments and grades",
  gdb: "connect gdb to a session on a server",
  backup: "copy a server's data while it runs",
};

const OVERVIEW = `Usage: moslab [COMMAND] [OPTION]...

A MIPS lab machine for operating-system courses.

Commands:
${Object.entries(COMMANDS).map(([name, summary]) => `  ${name.padEnd(11)}${summary}`).join("\n")}

"moslab COMMAND --help" lists a command's options. "moslab --version" prints the version.`;

/** Runs the command that `args` name and returns its exit status. */
export async function main(
  args: string[],
  loaded: Record<string, Command> = {},
): Promise<number> {
  for (const [name, command] of Object.entries(loaded)) preloaded.set(name, command);
  try {
    return await dispatch(args);
  } catch (error) {
    if (!(error instanceof LabError)) throw error;
    note(error.message);
    return EXIT_ERROR;
  }
}

async function dispatch(args: string[]): Promise<number> {
  const [first = "serve", ...rest] = args;
  if (first === "--version" || first === "-V" || first === "version") {
    console.log(`moslab ${VERSION}`);
    return 0;
  }
  if (first === "help" || isHelpFlag(first)) {
    console.log(rest.length === 0 ? OVERVIEW : await usageOf(rest[0]));
    return 0;
  }
  const [name, commandArgs] = first.startsWith("-") ? ["serve", args] : [first, rest];
  const end = commandArgs.indexOf("--");
  if (commandArgs.slice(0, end < 0 ? undefined : end).some(isHelpFlag)) {
    console.log(await usageOf(name));
    return 0;
  }
  return await (await loadCommand(name)).main(commandArgs);
}

function isHelpFlag(argument: string): boolean {
  return argument === "--help" || argument === "-h" || argument === "-help";
}

async function usageOf(name: string): Promise<string> {
  return (await loadCommand(name)).usage;
}

/** Deno reads ahead every import that is spelled out, and `run` must not wait for the server's. */
function loadCommand(name: string): Promise<Command> | Command {
  if (preloaded.has(name)) return preloaded.get(name)!;
  if (Object.hasOwn(COMMANDS, name)) return import(import.meta.resolve(`./${name}.ts`));
  const known = Object.keys(COMMANDS).join(", ");
  throw usageError(`Unknown command "${name}". Use one of: ${known}.`);
}

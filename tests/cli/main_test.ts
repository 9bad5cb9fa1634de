import { parseArguments } from "../../src/cli/arguments.ts";
import { VERSION } from "../../src/version.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { ConsoleProcess, MOSLAB, runProcess } from "../support/console_process.ts";
import { scratchFolder } from "../support/guest.ts";

const moslab = (...args: string[]) => runProcess([...MOSLAB, ...args]);

describe("moslab", () => {
  it("prints its version", async () => {
    assert.deepEqual(await moslab("--version"), {
      code: 0,
      output: `moslab ${VERSION}\n`,
      errors: "",
    });
  });

  it("lists its commands, and each has help of its own", async () => {
    const { output } = await moslab("--help");
    const commands = [...output.matchAll(/^ {2}(\w+)/gm)].map((match) => match[1]);
    assert.deepEqual(commands, [
      "serve",
      "run",
      "qemu",
      "test",
      "grade",
      "exercises",
      "course",
      "gdb",
      "backup",
    ]);
    for (const command of commands) {
      assert.match((await moslab(command, "--help")).output, RegExp(`moslab \\[?${command}`));
    }
  });

  it("refuses an unknown command in one line", async () => {
    const { code, output, errors } = await moslab("constructor");
    assert.match(errors, /^moslab: Unknown command "constructor"[^\n]*\n$/);
    assert.deepEqual({ code, output }, { code: 2, output: "" });
  });

  it("serves when it is given options but no command", async () => {
    await using server = new ConsoleProcess([...MOSLAB, "--port", "0", "--data", scratchFolder()]);
    await server.waitFor("Listening on http://127.0.0.1:");
  });
});

describe("parseArguments", () => {
  const options = { disk: { type: "string", multiple: true }, json: { type: "boolean" } } as const;

  it("takes options among the other arguments", () => {
    const args = ["--disk", "a", "x", "--disk=-b", "--json", "--", "--y"];
    const { values, positionals } = parseArguments(args, options);
    assert.deepEqual({ ...values }, { disk: ["a", "-b"], json: true });
    assert.deepEqual(positionals, ["x", "--y"]);
  });

  it("names the option at fault", () => {
    for (
      const [args, message] of [
        [["--disc", "a"], /Unknown option --disc.*--disk, --json/],
        [["--toString"], /Unknown option --toString/],
        [["--disk"], /--disk needs a value/],
        [["--disk", "--json"], /--disk needs a value/],
        [["--json=1"], /--json takes no value/],
      ] as [string[], RegExp][]
    ) assert.throws(() => parseArguments(args, options), { code: "bad_usage", message });
  });
});

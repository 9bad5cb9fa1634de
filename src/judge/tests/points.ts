// Judges the points that are test folders.
import type { Diagnostic, Failure, Text } from "../../api/mod.ts";
import { LabError } from "../../errors.ts";
import { type Elf, parseElf } from "../../machine/mod.ts";
import { type Attachments, attachmentsOf } from "../../mos/mod.ts";
import type { PointPlan } from "../exercise.ts";
import type { JudgeOptions } from "../judge.ts";
import { GRADER_LIMITS } from "../limits.ts";
import { Transcript } from "../transcript.ts";
import { explainTest } from "./explain.ts";
import { TestMonitor } from "./monitor.ts";
import { bootTest, runTest, runToEnd, type TestOptions } from "./run.ts";
import { folderOf, type Test } from "./test_folder.ts";

/** The failures of those points that are test folders, by id. */
export function judgeTests(
  points: PointPlan[],
  image: Uint8Array,
  { engine, beforeStep, fromSource }: JudgeOptions,
): Map<number, Failure> {
  // The tests replace the student's own, so they must have been built here.
  if (!fromSource) {
    throw new LabError("bad_input", "bad_submission", {
      en: "This exercise builds its tests into your tree, so a built kernel cannot be graded. " +
        "Hand in the whole MOS checkout.",
      zh: "本题需要把测试与你的代码一起编译，因此无法评测已编译的内核。请提交完整的 MOS 代码目录。",
    });
  }
  const built = attachmentsOf(image);
  const failures = new Map<number, Failure>();
  for (const { id, test } of points) {
    const failure = test && judgeTest(test, built, { engine, beforeSlice: beforeStep });
    if (failure) failures.set(id, failure);
  }
  return failures;
}

function judgeTest(test: Test, built: Attachments, options: TestOptions): Failure | undefined {
  const image = built.tests[folderOf(test.name)];
  if (!image) return unbuilt(test, built.unbuilt[folderOf(test.name)]);
  try {
    return judgeKernel(test, parseElf(image), options);
  } catch (error) {
    if (!(error instanceof LabError && error.kind === "bad_input")) throw error;
    return failure(test, "boot", [error.text]);
  }
}

function judgeKernel(test: Test, elf: Elf, options: TestOptions): Failure | undefined {
  using machine = bootTest(elf, test, { engine: options.engine });
  const monitor = new TestMonitor(machine, elf, test);
  const transcript = new Transcript();
  const end = runToEnd(monitor, { ...options, output: (bytes) => transcript.add(bytes) });
  if (monitor.result(end).passed) return undefined;

  const { rule, sentences, stack } = explainTest(monitor, end);
  const instructions = Math.min(machine.instructions + 1, GRADER_LIMITS.checkedInstructions);
  runTest(elf.bytes, { ...test, instructions }, {
    ...options,
    onFinding: ({ message: { en, zh } }) =>
      sentences.push({ en: `The kernel check finds: ${en}`, zh: `内核检查发现：${zh}` }),
  });
  const own = stack?.find(({ file }) => file && !file.startsWith("tests/"));
  return {
    ...failure(test, rule, sentences),
    console: String(transcript),
    ...stack && { stack },
    ...own && { location: { symbol: own.function, file: own.file, line: own.line } },
  };
}

function unbuilt(test: Test, diagnostics?: Diagnostic[]): Failure {
  if (!diagnostics) throw new Error(`The build has no kernel for the test ${test.name}.`);
  const error = diagnostics.find(({ severity }) => severity === "error") ?? diagnostics[0];
  const place = [error.file, error.line].filter(Boolean).join(":");
  const said = (language: keyof Text): string =>
    `${place && `${place}: `}${error.messages?.[language] ?? error.message}`;
  return failure(test, "compile_error", [{
    en: `It does not compile with this tree: ${said("en")}`,
    zh: `它无法与这份代码一起编译：${said("zh")}`,
  }]);
}

function failure({ name }: Test, rule: string, sentences: Text[]): Failure {
  const messages = {
    en: [`The test ${name} fails.`, ...sentences.map(({ en }) => en)].join(" "),
    zh: [`测试 ${name} 未通过。`, ...sentences.map(({ zh }) => zh)].join(""),
  };
  return { rule, message: messages.en, messages, pages: [], steps: [], test: name };
}

// The report for people.
import {
  describeDiagnostic,
  type Failure,
  type Language,
  type Point,
  printable,
  type Step,
} from "../grader/mod.ts";
import { accountSentences, type Format, type Outcome } from "./grade_format.ts";

const SHOWN_STEP_LINES = 12;
const SHOWN_BLOCKS = 4;
const SHOWN_CONSOLE_LINES = 8;

const ENGLISH = {
  compile_error: "does not compile",
  boot_error: "does not boot",
  error: "not graded",
  held_back: "an assignment holds back the feedback",
  steps: "Steps, from where every test starts:",
  fromStep: (step: number): string => `the block of step ${step}`,
  omitted: (steps: number): string => `... ${steps} more steps, which --json lists`,
  expected: (list: number): string => `List ${list} expected:`,
  found: (list: number): string => `List ${list} found:   `,
  empty: "empty",
  blocks: (count: number): string => `(${count} blocks)`,
  console: "Console:",
  sameAs: (point: number): string => `The same failure as in point ${point}.`,
  summary: (count: number, full: number, mean: string): string =>
    `${count} submissions, ${full} with full marks, mean score ${mean}`,
};

type Words = typeof ENGLISH;

const CHINESE: Words = {
  compile_error: "编译失败",
  boot_error: "启动失败",
  error: "未评测",
  held_back: "有作业暂不公布反馈",
  steps: "复现步骤（从测试的起点开始）：",
  fromStep: (step) => `第 ${step} 步分配的块`,
  omitted: (steps) => `……省略 ${steps} 步，完整步骤见 --json`,
  expected: (list) => `链表 ${list} 应为：`,
  found: (list) => `链表 ${list} 实为：`,
  empty: "空",
  blocks: (count) => `（共 ${count} 块）`,
  console: "控制台输出：",
  sameAs: (point) => `与测试点 ${point} 的错误相同。`,
  summary: (count, full, mean) => `共 ${count} 份提交，${full} 份满分，平均 ${mean} 分`,
};

const WORDS = { en: ENGLISH, zh: CHINESE };

export function textFormat(language: Language, total: number): Format {
  let entries = 0;
  return {
    header: "",
    entry: (outcome) =>
      (entries++ > 0 ? "\n" : "") +
      outcomeLines(outcome, language).map((line) => `${printable(line).trimEnd()}\n`).join(""),
    footer: (all) => {
      const scores = all.filter((score) => score !== null);
      if (scores.length < 2) return "";
      const full = scores.filter((score) => score === total).length;
      const mean = scores.reduce((sum, score) => sum + score) / scores.length;
      return `\n${WORDS[language].summary(scores.length, full, mean.toFixed(1))}\n`;
    },
  };
}

function outcomeLines(outcome: Outcome, language: Language): string[] {
  const { submission, status, score, total, points, failure, error } = outcome;
  const remark = status === "graded" ? "" : ` (${WORDS[language][status]})`;
  // A boot error's first diagnostic only repeats its failure.
  const diagnostics = outcome.diagnostics.slice(failure ? 1 : 0).map(describeDiagnostic);
  const graded = status === "graded" ? [...points, ...outcome.unscored ?? []] : [];
  return [
    `${submission}: ${score ?? "-"}/${total}${remark}`,
    ...indented(2, [
      ...accountSentences(outcome, language),
      ...error ? [error.message] : [],
      ...diagnostics.flatMap((text) => text.split("\n")),
      ...failure ? failureLines(failure, language) : [],
      ...graded.flatMap((point) => pointLines(point, graded, language)),
    ]),
  ];
}

function pointLines(point: Point, all: Point[], language: Language): string[] {
  const { id, score, max, names, passed, failure, note } = point;
  const mark = passed ? "ok  " : failure ? "FAIL" : "--  ";
  const heading = `${mark} ${id}. ${names[language]}: ${score}/${max}`;
  const head = [heading, ...indented(8, note ? [note[language]] : [])];
  if (!failure) return head;
  const first = all.find((other) => JSON.stringify(other.failure) === JSON.stringify(failure))!;
  const detail = first === point
    ? failureLines(failure, language)
    : [WORDS[language].sameAs(first.id)];
  return [...head, ...indented(8, detail)];
}

export function failureLines(failure: Failure, language: Language): string[] {
  const words = WORDS[language];
  const steps = stepLines(failure.steps, words);
  // The lists tell the story of a call that returned; the console, of one that did not.
  const printed = failure.found ? "" : failure.console?.trimEnd();
  return [
    `${failure.messages[language]} [${failure.rule}]`,
    ...steps.length > 0 ? [words.steps, ...indented(2, steps)] : [],
    ...[0, 1].flatMap((list) => listLines(failure, list, words)),
    ...printed ? [words.console] : [],
    ...printed ? printed.split("\n").slice(-SHOWN_CONSOLE_LINES).map((line) => `  | ${line}`) : [],
  ];
}

/** Steps count from 1, and a run of equal steps shares a line. */
function stepLines(steps: Step[], words: Words): string[] {
  const runs: { first: number; last: number; text: string }[] = [];
  steps.forEach((step, index) => {
    const text = stepText(step, words);
    if (runs.at(-1)?.text === text && steps.length > SHOWN_STEP_LINES) runs.at(-1)!.last++;
    else runs.push({ first: index + 1, last: index + 1, text });
  });
  const lines = runs.map(({ first, last, text }) =>
    `${first === last ? first : `${first}-${last}`}. ${text}`
  );
  if (runs.length <= SHOWN_STEP_LINES) return lines;
  const half = SHOWN_STEP_LINES / 2;
  const omitted = runs.at(-half)!.first - runs[half].first;
  return [...lines.slice(0, half), words.omitted(omitted), ...lines.slice(-half)];
}

function stepText({ op, step, ...fields }: Step, words: Words): string {
  const several = Object.keys(fields).length > 1;
  const values = Object.entries(fields).map(([name, value]) => {
    const isPlain = typeof value !== "string" || /^\w+$/.test(value);
    return `${several ? `${name}=` : ""}${isPlain ? value : JSON.stringify(value)}`;
  });
  return [op, ...step === undefined ? [] : [words.fromStep(step + 1)], ...values].join(" ");
}

/** Shows both versions of a list from just before the place where they part. */
function listLines({ expected, found }: Failure, list: number, words: Words): string[] {
  if (!expected || !found) return [];
  const want = expected[list];
  const have = found[list];
  let same = 0;
  while (same < want.length && want[same] === have[same]) same++;
  if (same === want.length && same === have.length) return [];
  const start = same < SHOWN_BLOCKS ? 0 : same - 1;
  const show = (blocks: string[]): string =>
    blocks.length === 0 ? words.empty : [
      ...start > 0 ? ["..."] : [],
      ...blocks.slice(start, start + SHOWN_BLOCKS),
      ...blocks.length > start + SHOWN_BLOCKS ? ["..."] : [],
      ...blocks.length > SHOWN_BLOCKS ? [words.blocks(blocks.length)] : [],
    ].join(" ");
  return [`${words.expected(list)} ${show(want)}`, `${words.found(list)} ${show(have)}`];
}

function indented(spaces: number, lines: string[]): string[] {
  return lines.map((line) => " ".repeat(spaces) + line);
}

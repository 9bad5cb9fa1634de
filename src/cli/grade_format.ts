// The output of `moslab grade` for programs. The one for people is in grade_text.ts.
import {
  csvLine,
  type Language,
  reportCells,
  reportColumns,
  type Result,
  type Scored,
} from "../grader/mod.ts";
import type { ListedExercise } from "../api/mod.ts";
import type { Recipe } from "../judge/recipe.ts";
import { type Account, listed, strayFiles, type Submission } from "../toolchain/mod.ts";

/** Null where a fault of ours kept the submission from being graded, or a course holds it back. */
export type Score = number | null;

export interface Outcome extends Omit<Result, "score">, Account {
  score: Score;
  /** The path, as it was given. */
  submission: string;
}

/** Grades for one exercise, on this computer or on a server. */
export interface Judge extends Disposable {
  exercise: ListedExercise;
  /** Says which files of a hand-in are wanted. */
  recipe: Recipe;
  grade(work: Submission): Promise<Omit<Outcome, "submission">>;
}

export interface Format {
  header: string;
  entry(outcome: Outcome): string;
  footer?(scores: Score[]): string;
}

const ACCOUNT_WORDS = {
  en: {
    graded: (file: string): string => `Graded ${file}.`,
    gradedTree: (count: number): string => `Graded a tree of ${count} source files.`,
    rivals: (files: string[]): string => `NOT graded, though it may be meant: ${listed(files)}.`,
    passedOver: (files: string[]): string => `Passed over ${listed(files)}.`,
  },
  zh: {
    graded: (file: string): string => `评测的是 ${file}。`,
    gradedTree: (count: number): string => `评测的是含 ${count} 个源文件的代码目录。`,
    rivals: (files: string[]): string => `未评测，但也可能是答案：${listed(files, "zh")}。`,
    passedOver: (files: string[]): string => `已略过 ${listed(files, "zh")}。`,
  },
};

const BYTE_ORDER_MARK = "\ufeff";

export const JSON_LINES: Format = {
  header: "",
  entry: (outcome) => `${JSON.stringify(outcome)}\n`,
};

export function csvFormat(language: Language, paths: string[], exercise: Scored): Format {
  // Excel reads UTF-8 only after the mark, which scripts would rather not meet.
  const needsMark = language === "zh" || paths.some((path) => /\P{ASCII}/u.test(path));
  return {
    header: (needsMark ? BYTE_ORDER_MARK : "") +
      csvLine(["submission", ...reportColumns(exercise)]),
    entry(outcome: Outcome): string {
      const cells = reportCells({ ...outcome, score: outcome.score ?? 0 }, language, exercise)
        .map((cell) => outcome.score === null && cell === 0 ? "" : cell);
      const message = [cells.pop(), ...accountSentences(outcome, language)];
      return csvLine([outcome.submission, ...cells, message.filter(Boolean).join(" ")]);
    },
  };
}

/** Which file of a folder or an archive was graded, and which others might have been meant. */
export function accountSentences(account: Account, language: Language): string[] {
  const { files = [], rivals = [] } = account;
  const words = ACCOUNT_WORDS[language];
  const rest = strayFiles(account);
  // Only a whole tree is built by its own linker script.
  const isTree = files.some((path) => path.endsWith("kernel.lds"));
  return [
    ...files.length > 0 ? [isTree ? words.gradedTree(files.length) : words.graded(files[0])] : [],
    ...rivals.length > 0 ? [words.rivals(rivals)] : [],
    ...rest.length > 0 ? [words.passedOver(rest)] : [],
  ];
}

import type { Text } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import { allExercises } from "../exercises/mod.ts";
import type { Grader } from "../grader/mod.ts";
import type { Exercise } from "../judge/mod.ts";
import { readSubmissionFiles } from "../toolchain/mod.ts";
import type { Assignments } from "./assignments.ts";
import { contentsOf, type Listing, listingOf, MODE, readablePath, treeFrom } from "./commits.ts";
import { some } from "./remarks.ts";
import type { Repositories } from "./repository.ts";
import type { Assignment } from "./settings.ts";
import type { Submission, Verdict } from "./submissions.ts";

export const ONLY_SOURCE = "A built kernel is no submission to a course. Hand in its source.";
export const ONLY_SOURCE_TEXT: Text = {
  en: ONLY_SOURCE,
  zh: "课程不接受构建好的内核，请提交源代码。",
};

/** Undefined if it has none, or if the server was started without its folder. */
export function exerciseOf({ exercise }: Pick<Assignment, "exercise">): Exercise | undefined {
  return allExercises().find(({ id }) => id === exercise);
}

export function notLoaded({ name, exercise }: Assignment): Text {
  return {
    en: `The exercise ${exercise} of ${name} is not loaded, so its work is kept and waits to be ` +
      "graded. Start the server with --exercises and the exercise's folder.",
    zh: `${name} 的题目 ${exercise} 没有加载，提交会被保存并等待评测。` +
      "请在启动服务器时用 --exercises 指定该题目所在的目录。",
  };
}

/** Rejects for any fault of ours. */
export async function judge(
  { student, assignment: name, commit, paths }: Submission,
  { assignments, repositories }: { assignments: Assignments; repositories: Repositories },
  grader: Pick<Grader, "grade">,
): Promise<Verdict> {
  const assignment = assignments.get(name);
  if (assignment.exercise === null) return {};
  const exercise = exerciseOf(assignment);
  if (!exercise) throw new LabError("unavailable", "no_exercise", notLoaded(assignment));
  const repository = repositories.of(student);
  let listing: Listing = new Map();
  try {
    listing = await listingOf(repository, commit);
    const tree = treeFrom(listing, (it) => contentsOf(repository, it), paths && JSON.parse(paths));
    const source = await readSubmissionFiles("The commit", tree, exercise.build);
    if (source.kind !== "source") return { unreadable: ONLY_SOURCE_TEXT };
    const report = await grader.grade(source, { exercise, owner: `person ${student}` });
    return { report: source.rivals?.length ? { ...report, rivals: source.rivals } : report };
  } catch (error) {
    const isTheirs = error instanceof LabError && ["bad_input", "too_large"].includes(error.kind);
    if (!isTheirs) throw error;
    return { unreadable: whyUnreadable(error.text, listing) };
  }
}

/** What git holds in place of a file is the likelier cause than what the reader then missed. */
function whyUnreadable(missed: Text, listing: Listing): Text {
  const withMode = (mode: string): string[] =>
    [...listing].filter(([, entry]) => entry.mode === mode).map(([path]) => readablePath(path));
  const [submodules, links] = [withMode(MODE.submodule), withMode(MODE.link)];
  const causes = [submodules.length > 0 ? inSubmodule(submodules) : missed];
  if (links.length > 0) {
    const { en, zh } = some(links);
    causes.push({
      en: `Symbolic links are not followed: ${en}. Commit the files themselves.`,
      zh: `符号链接不会被读取：${zh}。请提交文件本身。`,
    });
  }
  return { en: causes.map(({ en }) => en).join(" "), zh: causes.map(({ zh }) => zh).join("") };
}

function inSubmodule(paths: string[]): Text {
  const { en, zh } = some(paths);
  return {
    en: `${en} is a submodule, so a push carries none of its files. Move its .git folder away, ` +
      `run "git rm --cached ${paths[0]}", and add and commit the files.`,
    zh: `${zh} 是子模块，推送不包含其中的文件。请移走其中的 .git 目录，` +
      `运行“git rm --cached ${paths[0]}”，再添加并提交这些文件。`,
  };
}

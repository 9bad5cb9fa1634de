import { LabError } from "../errors.ts";
import { findExercise } from "../exercises/mod.ts";
import type { Grader } from "../grader/mod.ts";
import { readSubmissionFiles } from "../toolchain/mod.ts";
import type { Assignments } from "./assignments.ts";
import { treeOf } from "./commits.ts";
import type { Repositories } from "./repository.ts";
import type { Submission, Verdict } from "./submissions.ts";

export const ONLY_SOURCE = "A built kernel is no submission to a course. Hand in its source.";

/** Rejects for any fault of ours. */
export async function judge(
  { student, assignment, commit, paths }: Submission,
  { assignments, repositories }: { assignments: Assignments; repositories: Repositories },
  grader: Pick<Grader, "grade">,
): Promise<Verdict> {
  const exercise = findExercise(assignments.get(assignment).exercise);
  try {
    const tree = await treeOf(repositories.of(student), commit, paths && JSON.parse(paths));
    const source = await readSubmissionFiles("The commit", tree, exercise.build);
    if (source.kind !== "source") return { unreadable: ONLY_SOURCE };
    const report = await grader.grade(source, { exercise, owner: `person ${student}` });
    return { report: source.rivals?.length ? { ...report, rivals: source.rivals } : report };
  } catch (error) {
    const isTheirs = error instanceof LabError && ["bad_input", "too_large"].includes(error.kind);
    if (isTheirs) return { unreadable: error.message };
    throw error;
  }
}

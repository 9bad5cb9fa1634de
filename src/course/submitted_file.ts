import { LabError } from "../errors.ts";
import { treeOf } from "./commits.ts";
import type { Course } from "./course.ts";
import { COURSE_LIMITS } from "./limits.ts";
import { shown } from "./remarks.ts";
import type { Submission } from "./submissions.ts";

/** One file of a submission's commit, byte for byte. */
export async function submittedFile(
  { repositories }: Course,
  { student, commit }: Submission,
  path: string,
): Promise<Uint8Array> {
  const { sizes, read } = await treeOf(repositories.of(student), commit);
  const size = sizes.get(path);
  if (size === undefined) {
    throw new LabError("not_found", "no_file", {
      en: `The submission has no file ${shown(path)}.`,
      zh: `该提交中没有文件 ${shown(path)}。`,
    });
  }
  const { exportBytes } = COURSE_LIMITS;
  if (size > exportBytes) {
    throw new LabError("too_large", "too_large", {
      en: `${shown(path)} has more than ${exportBytes >> 20} MiB. Fetch it with git.`,
      zh: `${shown(path)} 超过 ${exportBytes >> 20} MiB，请用 git 获取。`,
    });
  }
  return (await read([path])).get(path)!;
}

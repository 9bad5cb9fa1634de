// A zip of the code that counts, with a folder for each student.
import { Buffer } from "node:buffer";
import { setImmediate as nextTurn } from "node:timers/promises";
import { treeOf } from "./commits.ts";
import type { Course } from "./course.ts";
import { COURSE_LIMITS } from "./limits.ts";
import type { Assignment } from "./settings.ts";
import { ZipWriter } from "./zip_writer.ts";

/** Says what a student's folder lacks. */
const LEFT_OUT = "moslab-left-out.txt";
const FILES_IN_A_TURN = 100;

/** With `only`, just those files and folders. It is made as fast as it is read. */
export function exportCode(course: Course, assignment: Assignment, only: string[]): ReadableStream {
  const ids = [...course.gradebook.column(assignment).values()].flatMap((it) =>
    it.submission ?? []
  );
  return ReadableStream.from(zipOf(course, ids, only));
}

async function* zipOf(course: Course, ids: number[], only: string[]): AsyncGenerator<Uint8Array> {
  const zip = new ZipWriter();
  for (const id of ids) {
    const { student, receivedAt } = course.submissions.find(id)!;
    const entries: Uint8Array[] = [];
    for (const [path, bytes] of await filesOf(course, id, only)) {
      // Windows takes a backslash for a slash, and would unpack ..\x into another's folder.
      entries.push(
        zip.add(`${student}/${path.replaceAll("\\", "_")}`, bytes, new Date(receivedAt)),
      );
      if (entries.length % FILES_IN_A_TURN === 0) await nextTurn();
    }
    yield Buffer.concat(entries);
  }
  yield zip.end();
}

async function filesOf(
  { submissions, repositories }: Course,
  id: number,
  only: string[],
): Promise<Map<string, Uint8Array>> {
  const { student, commit, paths } = submissions.find(id)!;
  const note = (text: string): Uint8Array => new TextEncoder().encode(`${text}\n`);
  const isWanted = (path: string): boolean =>
    only.length === 0 || only.some((it) => `${path}/`.startsWith(it.replace(/\/?$/, "/")));
  try {
    const { sizes, read } = await treeOf(
      repositories.of(student),
      commit,
      paths && JSON.parse(paths),
    );
    const wanted = [...sizes].filter(([path]) => isWanted(path)).sort(([, a], [, b]) => a - b);
    let room = COURSE_LIMITS.exportBytes;
    const fitting = wanted.filter(([, size]) => (room -= size) >= 0).map(([path]) => path);
    const files = await read(fitting.toSorted());
    const rest = wanted.slice(fitting.length).map(([path]) => path);
    if (rest.length > 0) files.set(LEFT_OUT, note(["Too large to export:", ...rest].join("\n")));
    if (files.size === 0) files.set(LEFT_OUT, note("The commit has no such file."));
    return files;
  } catch (error) {
    return new Map([[LEFT_OUT, note((error as Error).message)]]);
  }
}

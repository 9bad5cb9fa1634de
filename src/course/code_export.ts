// A zip of the code that counts, with a folder for each student.
import { treeOf } from "./commits.ts";
import type { Course } from "./course.ts";
import { COURSE_LIMITS } from "./limits.ts";
import type { Assignment } from "./settings.ts";

/** Says what a student's folder lacks. */
const LEFT_OUT = "moslab-left-out.txt";

/** With `only`, just those files and folders. It is made as fast as it is read. */
export function exportCode(course: Course, assignment: Assignment, only: string[]): ReadableStream {
  const ids = [...course.gradebook.column(assignment).values()].flatMap((it) =>
    it.submission ?? []
  );
  let controller: TransformStreamDefaultController;
  const { readable, writable } = new TransformStream({ start: (it) => void (controller = it) });
  const write = async (): Promise<void> => {
    // A large class has more than 65,535 files, and fflate writes no zip64.
    const { Uint8ArrayReader, ZipWriter } = await import("@zip.js/zip.js");
    const zip = new ZipWriter(writable, { useWebWorkers: false });
    for (const id of ids) {
      const { student, receivedAt } = course.submissions.find(id)!;
      const options = { lastModDate: new Date(receivedAt) };
      for (const [path, bytes] of await filesOf(course, id, only)) {
        await zip.add(`${student}/${path}`, new Uint8ArrayReader(bytes), options);
      }
    }
    await zip.close();
  };
  write().catch((error) => controller.error(error));
  return readable;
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

// `moslab grade --server`: a course's judge, so that no exam has to be on the student's disk.
import { zipSync } from "fflate";
import type { Exercise, ListedExercise, ShownReport } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import type { Lab } from "../judge/mod.ts";
import { filesOf, type Submission } from "../toolchain/mod.ts";
import { Server } from "./course/server.ts";
import type { Judge, Outcome } from "./grade_format.ts";

/** With these, the server says that the work itself is at fault. Anything else is no score. */
const UNREADABLE = ["bad_submission", "bad_elf", "bad_kernel", "too_large"];

export async function serverJudge(address: string, id?: string): Promise<Judge> {
  const server = new Server(address, { needsToken: false });
  id ??= (await server.json<{ exercises: ListedExercise[] }>("GET", "exercises")).exercises[0].id;
  const exercise = await server.json<Exercise>("GET", `exercises/${encodeURIComponent(id)}`);
  const { lab, defines, skeleton: { name: fileName } } = exercise;
  return {
    exercise,
    recipe: { lab: lab as Lab, base: import.meta.url, loneFile: defines && { defines, fileName } },
    grade: (work) => grade(server, exercise, work),
    [Symbol.dispose]: () => {},
  };
}

async function grade(
  server: Server,
  { id, total }: Exercise,
  work: Submission,
): Promise<Omit<Outcome, "submission">> {
  const body = new FormData();
  body.set(work.kind === "kernel" ? "kernel" : "source", packed(work));
  const text = await server.text("POST", `grade?exercise=${encodeURIComponent(id)}`, body)
    .catch((error: LabError) => {
      if (UNREADABLE.includes(error.code)) throw error;
      throw new LabError("unavailable", error.code, error.message);
    });
  const report: ShownReport = JSON.parse(text);
  return { status: "held_back", score: null, total, points: [], diagnostics: [], ...report };
}

/** Only what is compiled leaves this computer. */
function packed(work: Submission): File {
  if (work.kind === "kernel") return new File([work.elf.slice()], "mos.elf");
  const files = [...filesOf(work)].map(([path, content]) => [
    path,
    typeof content === "string" ? new TextEncoder().encode(content) : content,
  ]);
  if (work.form === "file" && files.length === 1) return new File([work.text], work.path);
  return new File([zipSync(Object.fromEntries(files)).slice()], "work.zip");
}

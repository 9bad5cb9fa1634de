// What the buttons do. The results come back through the session's events, as they do for curl.
import { api } from "../client/http.ts";
import { debugCall, isDebugging } from "../debugger/state.ts";
import { t } from "../text/mod.ts";
import { hideToast, toast } from "../ui/toast.tsx";
import { type Code, isProject, matchPath } from "./code.ts";
import { draft, draftIsBooted, formOf, hasCode, replaceDraft, uploadName } from "./draft.ts";
import { syncDraft } from "./draft_sync.ts";
import { showError } from "./errors.ts";
import { classify } from "./files.ts";
import { chosenPath, ownPaths, showDiagnostics } from "./project.ts";
import { shownReport } from "./reports.ts";
import { ask, exercise, hasCompiler, readOnly, session, sessionKey, sideTab } from "./state.ts";
import { student } from "./student.ts";
import { timeline } from "./timeline.ts";
import { withToken } from "./token.ts";
import { boot, work } from "./work.ts";

export async function perform(op: string, content: object): Promise<void> {
  // The debugger can follow a call only if it makes that call itself.
  if (isDebugging.value) return await debugCall(timeline.value.position, { op, ...content });
  hideToast();
  await ask("POST /api/sessions/{id}/{op}", { op }, content).catch(showError);
}

export function reboot(): Promise<void> {
  return work("reboot", () => ask("POST /api/sessions/{id}/reset"));
}

export function bootBuiltinKernel(): Promise<void> {
  return work("upload", () => boot());
}

export async function run(): Promise<void> {
  if (hasCompiler.value && hasCode.value) await work("run", () => boot(draft.value));
}

/** Also boots what it graded, so that the terminal, the picture and a TA all see the same code. */
export function grade(): Promise<void> {
  return work("grade", async () => {
    if (!hasCode.value && !uploadName.value) return;
    const code = uploadName.value ? undefined : draft.value;
    const needsBoot = code && !draftIsBooted.value;
    const query = {
      session: sessionKey.value,
      exercise: exercise.value?.id,
      student: student.value || undefined,
    };
    sideTab.value = "report";
    syncDraft();
    const report = await withToken(() => api("POST /api/grade", query, code && formOf(code)));
    shownReport.value = { report, files: code?.files };
    showDiagnostics(report.diagnostics ?? []);
    if (report.status === "compile_error") return;
    if (needsBoot) await boot(code);
    // Stepping through a failure left the machine short of its prompt.
    else if (session.value?.held) await ask("POST /api/sessions/{id}/reset");
  });
}

export async function openFiles(files: File[]): Promise<void> {
  if (files.length === 0 || readOnly.value) return;
  const dropped = await classify(files);
  if (dropped.kind === "refused") return toast("error", t().files[dropped.reason](dropped.name));
  if (dropped.kind === "upload") return work("upload", () => boot(dropped.form));
  openCode(dropped.code);
  await run();
}

/** A file whose name the open project has takes that file's place. */
function openCode(code: Code): void {
  const current = draft.value;
  const path = isProject(current) && !isProject(code) && matchPath(ownPaths.value, code.name);
  const opened = path
    ? { ...current, files: { ...current.files, [path]: code.files[code.name] } }
    : { ...code, origin: current.origin };
  replaceDraft(opened, "opened");
  chosenPath.value = path || undefined;
  if (isProject(code)) sideTab.value = "files";
}

// What the buttons do. The results come back through the session's events, as they do for curl.
import { mayPractise } from "../assignment/practice.ts";
import { hasJudge, refreshAccount } from "../assignment/state.ts";
import { api } from "../client/http.ts";
import { debugCall, isDebugging } from "../debugger/state.ts";
import { hideToast } from "../ui/toast.tsx";
import { type Code, formOf, versionOf } from "./code.ts";
import { showError } from "./errors.ts";
import { showDiagnostics } from "./project.ts";
import { shownReport } from "./reports.ts";
import { ask, exercise, hasCompiler, session, sessionKey, sideTab } from "./state.ts";
import { student } from "./student.ts";
import { timeline } from "./timeline.ts";
import { withToken } from "./token.tsx";
import { boot, work } from "./work.ts";
import { hasCode, isBooted, takeWorkspace, workspace } from "./workspace.ts";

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

/** With `test`, the kernel is built for that folder of the tree's tests/. */
export async function run(test?: string): Promise<void> {
  if (hasCompiler.value && hasCode.value && hasJudge.value) {
    await work("run", () => boot(takeWorkspace(), { test }));
  }
}

/** Also boots what it graded, so that the terminal, the picture and a TA all see the same code. */
export function grade(): Promise<void> {
  return work("grade", async () => {
    if (!hasCode.value || !hasJudge.value || !await mayPractise()) return;
    const code = takeWorkspace();
    if (!await gradeCode(code)) return;
    if (code !== workspace.value || !isBooted.value) await boot(code);
    // Stepping through a failure left the machine short of its prompt.
    else if (session.value?.held) await ask("POST /api/sessions/{id}/reset");
  });
}

export function gradeUpload(): Promise<void> {
  return work("grade", async () => await mayPractise() && await gradeCode());
}

/** Without `code`, it grades what the machine runs. Gives whether that compiles. */
async function gradeCode(code?: Code): Promise<boolean> {
  const version = code && versionOf(code.files);
  const query = {
    session: sessionKey.value,
    exercise: exercise.value?.id,
    student: student.value.trim() || undefined,
    version,
  };
  sideTab.value = "report";
  const report = await withToken(() => api("POST /api/grade", query, code && formOf(code)));
  shownReport.value = { report, version, files: code?.files };
  showDiagnostics(report.diagnostics ?? []);
  refreshAccount();
  return report.status !== "compile_error";
}

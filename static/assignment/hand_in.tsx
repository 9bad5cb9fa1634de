// Commits the workspace to the student's branch. Its files are graded, and no others.
import { signal } from "@preact/signals";
import type { VNode } from "preact";
import { api, ApiError, newIdempotencyKey } from "../client/http.ts";
import type { Files, OwnAssignment, SubmissionView } from "../client/types.ts";
import { isProject, versionOf } from "../model/code.ts";
import { showDiagnostics } from "../model/project.ts";
import { shownReport } from "../model/reports.ts";
import { sideTab } from "../model/state.ts";
import { work } from "../model/work.ts";
import { takeWorkspace, version } from "../model/workspace.ts";
import { t } from "../text/mod.ts";
import { question } from "../ui/dialog.tsx";
import { duration } from "../ui/format.ts";
import { Notice } from "../ui/notice.tsx";
import { toast } from "../ui/toast.tsx";
import { changesTo, isBehind, moveToCommit, readTip } from "./branch.ts";
import {
  ASSIGNMENT,
  assignment,
  daysLate,
  isPastDeadline,
  loadAccount,
  millisecondsUntil,
  refreshAccount,
} from "./state.ts";
import { words } from "./words.ts";

const PATHS_SHOWN = 12;

interface Attempt {
  /** The server acts once for each key, however often it is sent. */
  key: string;
  files: Files;
  body: object;
}

/** A hand-in to which no answer came. The server may have it, so a retry sends it unchanged. */
export const unanswered = signal<Attempt>();

export function handIn(): Promise<void> {
  return work("handIn", async () => {
    const earlier = unanswered.value;
    const isRetry = earlier && versionOf(earlier.files) === version.value;
    const attempt = isRetry ? earlier : await prepare();
    if (attempt) show(await send(attempt), attempt.files);
  });
}

/** Undefined if the student thinks better of it. */
async function prepare(): Promise<Attempt | undefined> {
  const [tip] = await Promise.all([readTip(), loadAccount()]);
  const code = takeWorkspace();
  const { files } = code;
  const changes = changesTo(tip, files);
  const changed = Object.keys(changes);
  const lacking = Object.keys(isProject(code) ? tip.editable : {}).filter((path) =>
    !(path in files)
  );
  // Not by default: the workspace may be only a part of the checkout, or older than the branch.
  let deletes = false;
  const warning = assignment.value && warningFor(assignment.value);
  const explanation = (
    <>
      {warning && <Notice id="hand-in-warning" tone="warning">{warning}</Notice>}
      <p>{changed.length > 0 ? words().commits(ASSIGNMENT!) : words().unchanged(ASSIGNMENT!)}</p>
      <Paths paths={changed} />
      {lacking.length > 0 && (
        <label class="row">
          <input
            type="checkbox"
            onChange={({ currentTarget }) => deletes = currentTarget.checked}
          />
          {words().alsoDelete}
        </label>
      )}
      <Paths paths={lacking} />
      {code.origin && isBehind(tip) && changed.length > 0 && (
        <Notice tone="warning">{words().overwrites}</Notice>
      )}
    </>
  );
  const label = warning ? words().handInAnyway : words().handIn;
  if (!await question(words().handIn, explanation, { yes: label })) return undefined;

  const deletions = Object.fromEntries(deletes ? lacking.map((path) => [path, null]) : []);
  const body = { files: { ...changes, ...deletions }, only: Object.keys(files), base: tip.commit };
  return { key: newIdempotencyKey(), files, body };
}

function warningFor(terms: OwnAssignment): string | undefined {
  if (isPastDeadline(terms)) {
    const days = daysLate(terms);
    const { percentPerDay = 0, maxDays = 0 } = terms.latePenalty ?? {};
    return days > maxDays
      ? words().willBeLate
      : words().willCost(Math.min(100, days * percentPerDay));
  }
  const left = millisecondsUntil(terms.cooldownUntil);
  return left > 0 ? words().willNotCount(duration(left)) : undefined;
}

function Paths({ paths }: { paths: string[] }): VNode | null {
  if (paths.length === 0) return null;
  return (
    <ul class="data-list">
      {paths.slice(0, PATHS_SHOWN).map((path) => (
        <li key={path}>
          <code>{path}</code>
        </li>
      ))}
      {paths.length > PATHS_SHOWN && <li class="muted">{t().more(paths.length - PATHS_SHOWN)}</li>}
    </ul>
  );
}

async function send(attempt: Attempt): Promise<SubmissionView> {
  unanswered.value = undefined;
  const headers = { "Idempotency-Key": attempt.key };
  const endpoint = "POST /api/assignments/{name}/submissions";
  return await api(endpoint, { name: ASSIGNMENT }, attempt.body, headers).catch((error) => {
    const mayHaveArrived = error instanceof ApiError && (error.status < 400 || error.status >= 500);
    if (mayHaveArrived) unanswered.value = attempt;
    throw error;
  });
}

function show(made: SubmissionView, files: Files): void {
  moveToCommit(made.commit);
  sideTab.value = "report";
  shownReport.value = { handIn: made, report: made.report, files, version: versionOf(files) };
  showDiagnostics(made.report?.diagnostics ?? []);
  refreshAccount();
  const handedIn = words().handedIn(made.commit.slice(0, 7));
  if (made.why) toast("error", words().why[made.why.code], handedIn);
  else toast("success", handedIn);
}

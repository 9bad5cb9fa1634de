import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { openTip, readTip } from "../assignment/branch.ts";
import { ASSIGNMENT, hasJudge } from "../assignment/state.ts";
import { words as assignmentWords } from "../assignment/words.ts";
import { openDebugger } from "../debugger/state.ts";
import { words as debugWords } from "../debugger/words.ts";
import { grade, run } from "../model/actions.ts";
import { fileOf, isProject } from "../model/code.ts";
import { draftIsLoaded, edited, isSaving } from "../model/draft_sync.ts";
import { showError } from "../model/errors.ts";
import { diagnostics, openPath } from "../model/project.ts";
import { skeleton } from "../model/skeleton.ts";
import { canControl, hasCompiler, obstacle, readOnly, working } from "../model/state.ts";
import { hasCode, isLoading, replaceWorkspace, workspace } from "../model/workspace.ts";
import { t } from "../text/mod.ts";
import { Button } from "../ui/button.tsx";
import { DiagnosticList } from "../ui/diagnostics.tsx";
import { question } from "../ui/dialog.tsx";
import { download } from "../ui/download.ts";
import { CodeView } from "./code_view.tsx";
import { EditorNotices } from "./editor_notices.tsx";
import { showHistory } from "./history.tsx";

export function EditorPanel(): VNode {
  return (
    <section class="panel editor-panel code" aria-label={t().editor.title}>
      <div class="bar">
        <h2 id="draft-name" class="ellipsis" title={openPath.value}>{openPath.value}</h2>
        <SaveState />
        <span class="muted ellipsis grow focus-hint">{t().leaveHint}</span>
        <Tools />
      </div>
      <EditorNotices />
      <CodeView />
      <Problems />
    </section>
  );
}

function SaveState(): VNode {
  let state: "none" | "saving" | "saved" = isSaving.value || !draftIsLoaded.value
    ? "saving"
    : "saved";
  if (readOnly.value || !edited.value || obstacle.value) state = "none";
  return <span id="saved" class="muted" data-state={state}>{t().editor.saved[state]}</span>;
}

function Tools(): VNode {
  const words = t().editor;
  const cannotBuild = !canControl.value || !!working.value || !hasCompiler.value || !hasCode.value;
  const hasStart = ASSIGNMENT || skeleton.value.name;
  return (
    <div class="row">
      <Button label={t().history.title} icon="history" look="icon" onClick={showHistory} />
      <Button
        label={words.download}
        icon="download"
        look="icon"
        unavailable={!hasCode.value}
        onClick={downloadCode}
      />
      <Button
        label={words.startOver}
        icon="undo"
        look="icon"
        unavailable={readOnly.value || isLoading.value || !hasStart}
        onClick={startOver}
      />
      {hasJudge.value && (
        <>
          <Button label={debugWords().tab} icon="bug" look="icon" onClick={openDebugger} />
          <Button
            id="run"
            label={words.run}
            title={words.runHint}
            icon="play"
            unavailable={cannotBuild}
            aria-busy={working.value === "run"}
            onClick={run}
          />
          <Button
            id="grade"
            label={words.grade}
            title={words.gradeHint}
            icon="grade"
            look={ASSIGNMENT ? "plain" : "primary"}
            unavailable={cannotBuild}
            aria-busy={working.value === "grade"}
            onClick={grade}
          />
        </>
      )}
    </div>
  );
}

/** Errors are open, and warnings alone are folded, until the student chooses. */
function Problems(): VNode {
  const all = diagnostics.value;
  const chosen = useSignal<{ of: unknown; open: boolean } | undefined>(undefined);
  const count = (wanted: string): number =>
    all.filter(({ severity }) => severity === wanted).length;
  const open = chosen.value?.of === all ? chosen.value.open : count("error") > 0;
  return (
    <details
      id="problems"
      aria-live="polite"
      hidden={all.length === 0}
      open={open}
      onToggle={({ currentTarget }) => chosen.value = { of: all, open: currentTarget.open }}
    >
      <summary class={count("error") > 0 ? "bad" : undefined}>
        {t().editor.problems(count("error"), count("warning")) || t().editor.severity.note}
      </summary>
      <DiagnosticList diagnostics={all} />
    </details>
  );
}

function downloadCode(): void {
  const code = workspace.value;
  const name = isProject(code) ? `${code.name.replace(/(\.tar)?\.\w+$/, "")}.zip` : code.name;
  download(name, fileOf(code));
}

async function startOver(): Promise<void> {
  const words = t().editor;
  const warning = ASSIGNMENT ? assignmentWords().startOver : words.startOverWarning;
  if (!await question(words.startOver, warning, { yes: words.replace })) return;
  if (ASSIGNMENT) await readTip().then(openTip, showError);
  else replaceWorkspace(skeleton.value, "started_over");
  diagnostics.value = [];
}

// What the student must know about the code in the editor before they trust it.
import type { VNode } from "preact";
import { hasJudge } from "../assignment/state.ts";
import { words as assignmentWords } from "../assignment/words.ts";
import { gradeUpload } from "../model/actions.ts";
import { uploadName } from "../model/booted.ts";
import {
  browserKeepsUnsent,
  isSaving,
  loadError,
  overtaken,
  saveError,
} from "../model/draft_sync.ts";
import { describeError } from "../model/errors.ts";
import { chosenPath, mainPath, openIsGiven } from "../model/project.ts";
import { skeletonRefusal } from "../model/skeleton.ts";
import { canControl, hasCompiler, info, obstacle, working } from "../model/state.ts";
import { hasCode, isLoading } from "../model/workspace.ts";
import { t } from "../text/mod.ts";
import { Button } from "../ui/button.tsx";
import { Notice } from "../ui/notice.tsx";
import { chooseFiles } from "./file_drop.tsx";
import { showHistory } from "./history.tsx";

export function EditorNotices(): VNode {
  const words = t().editor;
  const isStranded = (saveError.value || obstacle.value) && isSaving.value;
  const cannotGrade = !canControl.value || !!working.value;
  const openButton = <Button label={t().header.open} onClick={chooseFiles} />;
  return (
    <div id="editor-notices">
      {!hasCompiler.value && (
        <Notice tone="warning" title={info.value?.compiler.reason}>{words.noCompiler}</Notice>
      )}
      {loadError.value
        ? (
          <Notice tone="bad" role="alert" title={describeError(loadError.value)}>
            {words.notLoaded}
          </Notice>
        )
        : isLoading.value && <Notice>{words.loading}</Notice>}
      {hasJudge.value && skeletonRefusal.value && !hasCode.value && !isLoading.value && (
        <Notice actions={openButton}>
          {describeError(skeletonRefusal.value)} {words.needsTree}
        </Notice>
      )}
      {!hasJudge.value && !hasCode.value && !isLoading.value && (
        <Notice actions={openButton}>{assignmentWords().addFiles}</Notice>
      )}
      {uploadName.value && (
        <Notice
          actions={
            <Button label={words.gradeUpload} unavailable={cannotGrade} onClick={gradeUpload} />
          }
        >
          {words.runsUpload(uploadName.value)}
        </Notice>
      )}
      {overtaken.value && (
        <Notice tone="warning" actions={<Button label={words.compare} onClick={showHistory} />}>
          {words.overtaken}
        </Notice>
      )}
      {isStranded && !browserKeepsUnsent.value && <Notice tone="bad">{words.notSaved}</Notice>}
      {saveError.value && (
        <Notice tone="warning">{words.notOnServer} {describeError(saveError.value)}</Notice>
      )}
      {openIsGiven.value && (
        <Notice
          actions={
            <Button
              label={words.backTo(mainPath.value)}
              onClick={() => chosenPath.value = undefined}
            />
          }
        >
          {words.given}
        </Notice>
      )}
    </div>
  );
}

import type { VNode } from "preact";
import { account, ASSIGNMENT, hasJudge } from "../assignment/state.ts";
import { reboot } from "../model/actions.ts";
import { booted } from "../model/booted.ts";
import { closeDraft } from "../model/draft_sync.ts";
import { isCopy } from "../model/replay.ts";
import { forgetSignIn } from "../model/sign_in.ts";
import { canControl, info, phase, readOnly, session, working } from "../model/state.ts";
import { hasCode, isCurrent } from "../model/workspace.ts";
import { t } from "../text/mod.ts";
import { Button } from "../ui/button.tsx";
import { PreferenceButtons } from "../ui/preferences.tsx";
import { chooseFiles } from "./file_drop.tsx";
import { askForNewSession } from "./new_session.tsx";
import { showShareDialog } from "./share.tsx";

export function Header(): VNode {
  const words = t().header;
  const busy = !canControl.value || !!working.value;
  return (
    <header class="top">
      <h1>
        <img src="assets/icon.svg" alt="" />moslab
      </h1>
      <span id="phase" class="pill" role="status" data-phase={phase.value}>
        {t().phase[phase.value]}
      </span>
      {readOnly.value && <span class="pill">{words.readOnly}</span>}
      {isCopy && <span class="pill" title={words.copyHint}>{words.copy}</span>}
      <KernelName />
      <div class="row session-actions">
        <Button
          label={words.open}
          title={t().files.hint}
          icon="upload"
          look="quiet"
          unavailable={busy}
          onClick={chooseFiles}
        />
        <Button
          hidden={!hasJudge.value}
          label={words.reboot}
          icon="restart"
          look="quiet"
          unavailable={busy}
          onClick={reboot}
        />
        <Button
          label={words.share}
          icon="link"
          look="quiet"
          unavailable={!session.value || phase.value === "expired"}
          onClick={showShareDialog}
        />
        {!ASSIGNMENT && (
          <Button label={words.newSession} icon="plus" look="quiet" onClick={askForNewSession} />
        )}
      </div>
      {info.value?.course && <a class="button quiet-look" href="course">{words.course}</a>}
      {ASSIGNMENT && account.value && (
        <Button
          id="sign-out"
          label={words.signOut(account.value.name || account.value.id)}
          look="quiet"
          onClick={signOut}
        />
      )}
      <a class="button quiet-look" href="api.html" target="_blank">API</a>
      <PreferenceButtons />
    </header>
  );
}

function KernelName(): VNode {
  const words = t().header;
  const { kind, name, test, version } = session.value?.kernel ?? {};
  const isEdited = booted.value && hasCode.value &&
    !isCurrent({ version, files: booted.value.files });
  const parts = [kind === "builtin" ? words.builtinKernel : name, test, isEdited && words.edited];
  const text = working.value === "upload" ? words.loading : parts.filter(Boolean).join(" · ");
  return (
    <span id="kernel-name" class="muted ellipsis grow">
      {hasJudge.value && text}
    </span>
  );
}

async function signOut(): Promise<void> {
  document.body.replaceChildren();
  forgetSignIn();
  await closeDraft();
  location.replace("course");
}

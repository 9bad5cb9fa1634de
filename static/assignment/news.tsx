// What staff have said or changed since the assignment opened.
import { signal } from "@preact/signals";
import type { ComponentChildren, VNode } from "preact";
import { api } from "../client/http.ts";
import { canControl, working } from "../model/state.ts";
import { work } from "../model/work.ts";
import { takeWorkspace } from "../model/workspace.ts";
import { t } from "../text/mod.ts";
import { Button } from "../ui/button.tsx";
import { question } from "../ui/dialog.tsx";
import { minuteOfDay } from "../ui/format.ts";
import { Notice } from "../ui/notice.tsx";
import { remarkText } from "../ui/remark.ts";
import { recallInTab, rememberInTab } from "../ui/storage.ts";
import { toast } from "../ui/toast.tsx";
import { changesTo, isBehind, openTip, readTip, toTip } from "./branch.ts";
import { account, ASSIGNMENT, assignment, refreshAccount } from "./state.ts";
import { words } from "./words.ts";

/** The course's page has them all. */
const ANNOUNCEMENTS_SHOWN = 3;

/** For this tab only, so that nobody closes a notice for the next student. */
const closed = signal<string[]>(JSON.parse(recallInTab("closed") ?? "[]"));

export function News(): VNode | null {
  if (!assignment.value) return null;
  const { update, remarks, opensAt } = assignment.value;
  // One for the whole course that is older than the assignment is no news here.
  const announcements = account.value!.announcements.filter(({ assignment, at }) =>
    assignment ? assignment === ASSIGNMENT : at >= (opensAt ?? "")
  );
  const takeIt = (
    <Button
      label={words().takeUpdate}
      unavailable={!canControl.value || !!working.value}
      onClick={takeUpdate}
    />
  );
  return (
    <div id="announcements" role="status">
      {update && <Notice id="update" tone="warning" actions={takeIt}>{words().update}</Notice>}
      {announcements.slice(0, ANNOUNCEMENTS_SHOWN).map(({ id, at, text }) => (
        <Closable key={id} name={String(id)}>
          <strong>{words().announced(minuteOfDay(Date.parse(at)))}</strong> {text}
        </Closable>
      ))}
      {!update &&
        remarks.map((remark) => (
          <Closable key={remark.message} name={remark.message}>{remarkText(remark)}</Closable>
        ))}
    </div>
  );
}

function Closable({ name, children }: { name: string; children: ComponentChildren }): VNode | null {
  if (closed.value.includes(name)) return null;
  const close = (): void =>
    rememberInTab("closed", JSON.stringify(closed.value = [...closed.value, name]));
  return (
    <Notice
      tone="warning"
      actions={<Button label={t().close} icon="close" look="icon" onClick={close} />}
    >
      {children}
    </Notice>
  );
}

/** The server commits the edits, and merges the update with them. */
function takeUpdate(): Promise<void> {
  return work("update", async () => {
    const tip = await readTip();
    const { takeUpdate, overwrites, updated, disagrees } = words();
    if (isBehind(tip) && !await question(takeUpdate, overwrites, { yes: takeUpdate })) return;
    const body = { files: changesTo(tip, takeWorkspace().files), base: tip.commit };
    const merged = await api("POST /api/assignments/{name}/update", { name: ASSIGNMENT }, body);
    openTip(toTip(merged));
    await refreshAccount();
    if (merged.conflicts.length === 0) return toast("success", updated);
    toast("error", disagrees, merged.conflicts.map(({ beside }) => beside).join(", "));
  });
}

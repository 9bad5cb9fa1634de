// Assignments as staff see them, with what can be done to each.
import type { VNode } from "preact";
import { api, request } from "../client/http.ts";
import type { StaffAssignment } from "../client/types.ts";
import { Button } from "../ui/button.tsx";
import { toast } from "../ui/toast.tsx";
import { isAdmin } from "./account.ts";
import { editAssignment } from "./assignment_form.tsx";
import { extend, Extensions, hasDeadline } from "./extensions.tsx";
import { confirm, Field, readList, showForm } from "./forms.tsx";
import { attempt } from "./live.ts";
import { Action, Card, Facts, Remarks, saveAnswer, Tag } from "./parts.tsx";
import { describeSettings } from "./settings.ts";
import { assignments, showTab } from "./staff_state.ts";
import { changeStarter, showPreview, updateBranches } from "./starter.tsx";
import { TermButtons } from "./term.tsx";
import { words } from "./words.ts";

export function AssignmentsView(): VNode {
  const w = words();
  return (
    <div class="stack">
      <div class="row end wrapping">
        <TermButtons />
        {isAdmin() && (
          <Button
            label={w.newAssignment}
            icon="plus"
            look="primary"
            onClick={() => attempt(() => editAssignment())}
          />
        )}
      </div>
      {assignments.value?.length === 0 && <p class="card empty">{w.noAssignment}</p>}
      {assignments.value?.toReversed().map((it) => <AssignmentCard key={it.name} it={it} />)}
    </div>
  );
}

function AssignmentCard({ it }: { it: StaffAssignment }): VNode {
  const { name, state } = it;
  const w = words();
  const path = `admin/assignments/${encodeURIComponent(name)}`;
  const regrade = async (): Promise<void> => {
    const { queued } = await api("POST /api/admin/assignments/{name}/regrade", { name });
    toast("success", w.queued(queued));
  };
  const exportCode = (): Promise<void> =>
    showForm(
      w.labelled(w.exportCode, name),
      w.download,
      () => (
        <>
          <p>{w.exportHint}</p>
          <Field label={w.onlyFiles} hint={w.onlyFilesHint} name="only" />
        </>
      ),
      ({ only }) => {
        const query = new URLSearchParams(readList(only).map((file) => ["only", file]));
        return saveAnswer(`${path}/export?${query}`, `${name}.zip`);
      },
    );
  return (
    <Card
      data-assignment={name}
      heading={
        <>
          {name} <Tag tone={state === "open" ? "good" : "muted"}>{w.states[state]}</Tag>
        </>
      }
      actions={
        <>
          {state !== "scheduled" && (
            <Action
              label={w.notStarted}
              onClick={() => showTab("gradebook", { assignment: name, status: "missing" })}
            />
          )}
          <Action label={w.preview} onClick={() => showPreview(it)} />
          {hasDeadline(it) && <Action label={w.extend} onClick={() => extend(it)} />}
          {state !== "scheduled" && <Action label={w.exportCode} onClick={exportCode} />}
          {isAdmin() && (
            <>
              <Action label={w.edit} onClick={() => attempt(() => editAssignment(it))} />
              <Action label={w.starter} onClick={() => changeStarter(it)} />
              {it.exercise !== null && state !== "scheduled" && (
                <Action
                  label={w.regrade}
                  onClick={() => confirm(w.regrade, name, w.regradeHint, regrade)}
                />
              )}
              <Action
                label={w.delete}
                onClick={() => confirm(w.delete, name, w.deleteHint, () => request("DELETE", path))}
              />
              {it.outdated > 0 && (
                <Button
                  label={w.update}
                  look="primary"
                  onClick={() => updateBranches(it)}
                />
              )}
            </>
          )}
        </>
      }
    >
      <Remarks remarks={it.remarks} />
      <div class="body">
        <Facts
          entries={[...describeSettings(it), [
            w.starter,
            it.starter && <code key="starter">{it.starter.slice(0, 7)}</code>,
          ]]}
        />
      </div>
      <Extensions assignment={it} />
    </Card>
  );
}

// Saving a term's settings as a file, and applying one with its dates shifted.
import type { VNode } from "preact";
import { api, ApiError } from "../client/http.ts";
import type { StaffAssignment } from "../client/types.ts";
import { Button, FileButton } from "../ui/button.tsx";
import { question } from "../ui/dialog.tsx";
import { download } from "../ui/download.ts";
import { toast } from "../ui/toast.tsx";
import { isAdmin } from "./account.ts";
import { Field, Refusal, showForm } from "./forms.tsx";
import { attempt } from "./live.ts";
import { Facts, Remarks, Tag, timeZone } from "./parts.tsx";
import { describeSettings } from "./settings.ts";
import { assignments } from "./staff_state.ts";
import { words } from "./words.ts";

export function TermButtons(): VNode {
  const save = async (): Promise<void> =>
    download(
      "term.json",
      new Blob([`${JSON.stringify(await api("GET /api/admin/term"), null, 2)}\n`]),
    );
  return (
    <>
      <Button label={words().saveTerm} icon="download" onClick={() => attempt(save)} />
      {isAdmin() && (
        <FileButton
          label={words().applyTerm}
          accept=".json"
          onChoose={([file]) => apply(file)}
        />
      )}
    </>
  );
}

function apply(file: File): Promise<void> {
  const w = words();
  const Fields = (): VNode => (
    <>
      <p>{w.termHint}</p>
      <Field
        label={w.shift}
        hint={w.shiftHint(timeZone())}
        name="days"
        type="number"
        min={-36500}
        max={36500}
        defaultValue="0"
      />
    </>
  );
  return showForm(w.labelled(w.applyTerm, file.name), w.continue, Fields, async ({ days }) => {
    const query = { shiftDays: Number(days), timeZone: timeZone() };
    let term: object;
    let planned: StaffAssignment[];
    try {
      term = JSON.parse(await file.text());
      planned = (await api("PUT /api/admin/term", { ...query, dryRun: "true" }, term)).assignments;
    } catch (error) {
      const isMalformed = !(error instanceof ApiError) ||
        ["bad_json", "bad_parameter"].includes(error.code);
      throw isMalformed ? new Refusal(w.notATerm(file.name)) : error;
    }
    const content = (
      <div class="form wide">{planned.map((it) => <Planned key={it.name} it={it} />)}</div>
    );
    if (!await question(w.beforeSaving, content, { apply: w.applyTerm })) return false;
    await api("PUT /api/admin/term", query, term);
    toast("success", w.termApplied(planned.length));
  });
}

function Planned({ it }: { it: StaffAssignment }): VNode {
  const exists = assignments.value?.some(({ name }) => name === it.name);
  return (
    <section>
      <h3>{it.name} {exists && <Tag tone="warning">{words().replacesSettings}</Tag>}</h3>
      <Facts entries={describeSettings(it)} />
      <Remarks remarks={it.remarks} />
    </section>
  );
}

// An assignment's settings. The server's warnings are shown before anything is saved.
import { type Signal, signal } from "@preact/signals";
import type { VNode } from "preact";
import { api } from "../client/http.ts";
import type { AssignmentSettings, Remark, StaffAssignment } from "../client/types.ts";
import { language } from "../text/mod.ts";
import { Button } from "../ui/button.tsx";
import { question } from "../ui/dialog.tsx";
import {
  Field,
  filled,
  readList,
  readTime,
  Refusal,
  Select,
  showForm,
  TimeField,
  type Values,
} from "./forms.tsx";
import { Remarks, timeZone } from "./parts.tsx";
import { assignments, groups } from "./staff_state.ts";
import { sendStarter, StarterChanges, StarterChooser } from "./starter.tsx";
import { words } from "./words.ts";

/** A row of the form for each sitting, by a number that stays when another row is removed. */
type Sittings = Map<number, Partial<AssignmentSettings["sittings"][number]>>;

const PUT = "PUT /api/admin/assignments/{name}";

export async function editAssignment(it?: StaffAssignment): Promise<void> {
  const w = words();
  const { exercises } = await api("GET /api/exercises");
  const titles = new Map(
    exercises.map(({ id, title }) => [id, `${id} · ${title[language.value]}`]),
  );
  // Its exercise may not be loaded just now, and saving must not change it for another.
  if (it?.exercise && !titles.has(it.exercise)) titles.set(it.exercise, it.exercise);
  titles.set("", w.collected);
  const sittings = signal<Sittings>(new Map(it?.sittings.entries()));
  const starter = signal<File>();
  const Fields = (): VNode => (
    <div class="form wide">
      <div class="pairs">
        <Field label={w.branch} name="name" required readOnly={!!it} defaultValue={it?.name} />
        <Field label={w.exercise}>
          <Select name="exercise" options={[...titles]} chosen={it && (it.exercise ?? "")} />
        </Field>
        <Field
          label={w.basedOn}
          hint={w.basedOnHint}
          name="basedOn"
          list="branches"
          maxLength={200}
          defaultValue={it?.basedOn ?? ""}
        />
        <TimeField label={w.opens} hint={w.emptyMeans(w.atOnce)} name="opens" iso={it?.opensAt} />
        <TimeField label={w.due} hint={w.emptyMeans(w.never)} name="due" iso={it?.dueAt} />
      </div>
      <p class="muted">{w.inZone(timeZone())}</p>
      <datalist id="branches">
        {assignments.value?.map(({ name }) => <option key={name} value={name} />)}
      </datalist>
      {!it && (
        <fieldset>
          <legend>{w.starter}</legend>
          <StarterChooser chosen={starter} />
        </fieldset>
      )}
      <Scoring it={it} />
      <Audience it={it} sittings={sittings} />
    </div>
  );
  const save = (values: Values): Promise<boolean> =>
    saveAfterWarnings(
      filled(values.name, w.branch),
      settingsFrom(values, sittings.value, it),
      it,
      starter.value,
    );
  showForm(it ? w.labelled(w.edit, it.name) : w.newAssignment, w.save, Fields, save);
}

function Scoring({ it }: { it?: StaffAssignment }): VNode {
  const w = words();
  const number = { type: "number", min: 0, step: "any" } as const;
  return (
    <fieldset class="pairs">
      <legend>{w.scoring}</legend>
      <Field label={w.counts}>
        <Select name="counts" options={Object.entries(w.counting)} chosen={it?.counts} />
      </Field>
      <Field label={w.feedback}>
        <Select name="feedback" options={Object.entries(w.feedbacks)} chosen={it?.feedback} />
      </Field>
      <Field
        label={w.cooldown}
        hint={w.cooldownHint}
        name="cooldown"
        {...number}
        max={1e9}
        defaultValue={String(it?.cooldownSeconds ?? 0)}
      />
      <Field
        label={w.weight}
        hint={w.weightHint}
        name="weight"
        {...number}
        max={1e6}
        required
        defaultValue={String(it?.weight ?? 1)}
      />
      <Field
        label={w.latePercent}
        hint={w.latePercentHint}
        name="percent"
        {...number}
        max={100}
        defaultValue={String(it?.latePenalty?.percentPerDay ?? "")}
      />
      <Field
        label={w.lateDays}
        name="days"
        type="number"
        min={1}
        max={366}
        defaultValue={String(it?.latePenalty?.maxDays ?? "")}
      />
    </fieldset>
  );
}

function Audience({ it, sittings }: { it?: StaffAssignment; sittings: Signal<Sittings> }): VNode {
  const w = words();
  // A group that it names may have nobody on the roster just now.
  const named = [...it?.groups ?? [], ...it?.sittings.map(({ group }) => group) ?? []];
  const known = [...new Set([...groups.value, ...named])];
  const add = (): void => {
    const row = Math.max(-1, ...sittings.value.keys()) + 1;
    sittings.value = new Map(sittings.value).set(row, {});
  };
  const remove = (row: number): void => {
    sittings.value = new Map([...sittings.value].filter(([other]) => other !== row));
    document.getElementById("add-sitting")!.focus();
  };
  return (
    <fieldset class="form">
      <legend>{w.audience}</legend>
      <div class="field" role="group" aria-label={w.groups}>
        <span>{w.groups}</span>
        <div class="row wrapping">
          {known.map((group) => (
            <label key={group} class="check">
              <input
                type="checkbox"
                name={`group:${group}`}
                defaultChecked={it?.groups?.includes(group)}
              />
              {group}
            </label>
          ))}
        </div>
        <small class="muted">{known.length > 0 ? w.groupsHint : w.noGroups}</small>
      </div>
      {/* A time that was forgotten would open the exam for that group at once, or for good. */}
      {[...sittings.value].map(([row, { group, opensAt, dueAt }]) => (
        <div key={row} class="sitting" role="group" aria-label={w.sitting}>
          <Field label={w.sittingOf}>
            <Select
              name={`sitting${row}`}
              options={known.map((one) => [one, one])}
              chosen={group}
            />
          </Field>
          <TimeField
            label={w.opens}
            name={`opens${row}`}
            iso={opensAt}
            required={opensAt !== null}
          />
          <TimeField label={w.due} name={`due${row}`} iso={dueAt} required={dueAt !== null} />
          <Button
            label={w.removeSitting}
            icon="bin"
            look="icon"
            onClick={() =>
              remove(row)}
          />
        </div>
      ))}
      {known.length > 0 && (
        <div>
          <Button id="add-sitting" label={w.addSitting} icon="plus" onClick={add} />
        </div>
      )}
      <Field
        label={w.networks}
        hint={w.networksHint}
        name="networks"
        defaultValue={it?.networks?.join(", ")}
      />
    </fieldset>
  );
}

function settingsFrom(
  values: Values,
  sittings: Sittings,
  before?: StaffAssignment,
): Omit<AssignmentSettings, "name"> {
  const { percent, days } = values;
  if (!percent !== !days) throw new Refusal(words().latePenaltyNeedsBoth);
  const ticked = Object.keys(values).filter((key) => key.startsWith("group:")).map((key) =>
    key.slice("group:".length)
  );
  const networks = readList(values.networks);
  return {
    exercise: values.exercise || null,
    opensAt: readTime(values.opens, before?.opensAt),
    dueAt: readTime(values.due, before?.dueAt),
    basedOn: values.basedOn.trim() || null,
    counts: values.counts as AssignmentSettings["counts"],
    feedback: values.feedback as AssignmentSettings["feedback"],
    cooldownSeconds: Number(values.cooldown),
    weight: Number(values.weight),
    latePenalty: days ? { percentPerDay: Number(percent), maxDays: Number(days) } : null,
    groups: ticked.length > 0 ? ticked : null,
    sittings: [...sittings].map(([row, { opensAt, dueAt }]) => ({
      group: values[`sitting${row}`],
      opensAt: readTime(values[`opens${row}`], opensAt),
      dueAt: readTime(values[`due${row}`], dueAt),
    })),
    networks: networks.length > 0 ? networks : null,
  };
}

/** False if staff went back to the form. */
async function saveAfterWarnings(
  name: string,
  settings: Omit<AssignmentSettings, "name">,
  before?: StaffAssignment,
  starter?: File,
): Promise<boolean> {
  const w = words();
  const others = before ? [] : (await api("GET /api/admin/assignments")).assignments;
  if (others.some((other) => other.name === name)) throw new Refusal(w.nameTaken);
  const { remarks } = await api(PUT, { name, dryRun: "true" }, settings);
  const isNews = ({ code, message }: Remark): boolean =>
    !(starter && (code === "no_files" || code === "no_base")) &&
    !before?.remarks.some((known) => known.message === message);
  const warnings = remarks.filter(isNews);
  const regrades = before && before.state !== "scheduled" && before.exercise !== settings.exercise;
  const files = starter &&
    await sendStarter(name, starter, { dryRun: "true", basedOn: settings.basedOn ?? undefined });
  if (warnings.length > 0 || regrades || files) {
    const content = (
      <div class="form">
        <Remarks remarks={warnings} />
        {regrades && <p>{w.exerciseChanges}</p>}
        {files && <StarterChanges starter={files} />}
      </div>
    );
    const label = warnings.length > 0 || files?.remarks.length ? w.saveAnyway : w.save;
    if (!await question(w.beforeSaving, content, { label })) return false;
  }
  if (starter) await sendStarter(name, starter);
  await api(PUT, { name }, settings);
  return true;
}

import type { VNode } from "preact";
import { api } from "../client/http.ts";
import type { StaffAssignment } from "../client/types.ts";
import { showDialog } from "../ui/dialog.tsx";
import { Field, readList, readTime, Refusal, Select, showForm, TimeField } from "./forms.tsx";
import { attempt } from "./live.ts";
import { Action, Remarks, Table, Time } from "./parts.tsx";
import { groups, labelOf } from "./staff_state.ts";
import { words } from "./words.ts";

export function Extensions(
  { assignment: { name, extensions } }: { assignment: StaffAssignment },
): VNode {
  const w = words();
  const takeBack = (student: string): Promise<unknown> =>
    attempt(() =>
      api("DELETE /api/admin/assignments/{name}/extensions/{student}", { name, student })
    );
  return (
    <Table
      headers={[w.extended, w.due, ""]}
      rows={extensions}
      keyOf={({ student }) => student}
      cells={({ student, dueAt }) => [
        labelOf(student),
        <Time key="due" iso={dueAt} />,
        <div key="actions" class="row end">
          <Action label={w.takeBack} onClick={() => takeBack(student)} />
        </div>,
      ]}
    />
  );
}

export function hasDeadline(assignment: StaffAssignment): boolean {
  return [assignment, ...assignment.sittings].some(({ dueAt }) => dueAt);
}

export function extend({ name, dueAt }: StaffAssignment, student = ""): Promise<void> {
  const w = words();
  const Fields = (): VNode => (
    <>
      <Field label={w.students} hint={w.studentsHint} name="students" defaultValue={student} />
      {!student && groups.value.length > 0 && (
        <Field label={w.orGroup}>
          <Select name="group" options={["", ...groups.value].map((it) => [it, it || "–"])} />
        </Field>
      )}
      <TimeField label={w.due} name="due" iso={dueAt} required />
    </>
  );
  return showForm(w.labelled(w.extend, name), w.save, Fields, async (values) => {
    const [students, group] = [readList(values.students), values.group || undefined];
    if (students.length === 0 && !group) throw new Refusal(w.fillIn(w.students));
    const body = { dueAt: readTime(values.due, dueAt), students, group };
    const { remarks } = await api("PUT /api/admin/assignments/{name}/extensions", { name }, body);
    const kept = remarks.filter(({ code }) => code === "longer_extension");
    if (kept.length > 0) showDialog(w.extend, () => <Remarks remarks={kept} />);
  });
}

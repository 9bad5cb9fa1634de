import type { VNode } from "preact";
import { api, request } from "../client/http.ts";
import type { Enrolled, Person } from "../client/types.ts";
import { Button, FileButton } from "../ui/button.tsx";
import { showDialog } from "../ui/dialog.tsx";
import { Notice } from "../ui/notice.tsx";
import { isAdmin } from "./account.ts";
import { importBundles } from "./bundles.tsx";
import { confirm, Field, filled, Refusal, Select, showForm } from "./forms.tsx";
import { attempt } from "./live.ts";
import { Action, Card, Copyable, ExportButton, SearchBox, Table } from "./parts.tsx";
import { importRoster, lostImport, sendRoster } from "./roster_import.tsx";
import { groups, labelOf, matches, people, roster, search } from "./staff_state.ts";
import { words } from "./words.ts";

export function RosterView(): VNode {
  const w = words();
  const withdrawn = roster.value?.withdrawn?.filter((it) => matches(it)) ?? [];
  const table = (rows: Person[] | undefined, actions: (person: Person) => VNode): VNode => (
    <Table
      headers={[w.id, w.name, w.group, w.role, ""]}
      rows={rows}
      keyOf={({ id }) => id}
      filter={search.value}
      whenEmpty={people.value.length > 0 ? w.nobodyMatches : w.rosterHint}
      cells={(it) => [it.id, it.name, it.group, w.roles[it.role], actions(it)]}
    />
  );
  return (
    <div class="stack">
      <Card
        id="roster"
        heading={`${w.tabs.roster} · ${people.value.length}`}
        actions={
          <>
            <SearchBox text={search} />
            <ExportButton what="roster" />
            {isAdmin() && people.value.length > 0 && (
              <Button label={w.importRepositories} icon="upload" onClick={importBundles} />
            )}
            {isAdmin() && <Button label={w.addPerson} icon="plus" onClick={() => editPerson()} />}
            {isAdmin() && (
              <FileButton
                label={w.importRoster}
                accept=".csv,.tsv,.txt,.xlsx"
                look="primary"
                onChoose={([file]) => attempt(() => importRoster(file))}
              />
            )}
          </>
        }
      >
        {isAdmin() && lostImport.value && (
          <Notice tone="warning">{w.importLost(lostImport.value.name)}</Notice>
        )}
        {table(roster.value?.students.filter((it) => matches(it)), actionsFor)}
      </Card>
      {withdrawn.length > 0 && (
        <Card id="withdrawn" heading={`${w.withdrawn} · ${withdrawn.length}`}>
          {table(withdrawn, (person) => (
            <div class="row end">
              {isAdmin() && (
                <Action
                  label={w.restore}
                  onClick={() =>
                    confirm(w.restore, labelOf(person.id), w.restoreHint, () => enrol(person))}
                />
              )}
            </div>
          ))}
        </Card>
      )}
    </div>
  );
}

function actionsFor(person: Person): VNode {
  const { id, role } = person;
  const w = words();
  const renew = async (): Promise<void> =>
    showToken(await api("POST /api/admin/roster/{student}/token", { student: id }));
  const withdraw = (): Promise<unknown> =>
    request("DELETE", `admin/roster/${encodeURIComponent(id)}`);
  return (
    <div class="row end">
      {isAdmin() && <Action label={w.edit} onClick={() => editPerson(person)} />}
      {(isAdmin() || role === "student") && (
        <Action
          label={w.newToken}
          onClick={() => confirm(w.newToken, labelOf(id), w.newTokenHint, renew)}
        />
      )}
      {isAdmin() && (
        <Action
          label={w.withdraw}
          onClick={() => confirm(w.withdraw, labelOf(id), w.withdrawHint, withdraw)}
        />
      )}
    </div>
  );
}

function editPerson(before?: Person): Promise<void> {
  const w = words();
  const Fields = (): VNode => (
    <div class="pairs">
      <Field
        label={w.id}
        hint={w.idHint}
        name="id"
        required
        pattern="[A-Za-z0-9][\w.@\-]{0,63}"
        readOnly={!!before}
        defaultValue={before?.id}
      />
      <Field label={w.name} name="name" required maxLength={200} defaultValue={before?.name} />
      <Field label={w.group} name="group" list="groups" defaultValue={before?.group ?? ""} />
      <Field label={w.role}>
        <Select
          name="role"
          options={[["student", w.roles.student], ["ta", w.roles.ta]]}
          chosen={before?.role}
        />
      </Field>
      <datalist id="groups">{groups.value.map((it) => <option key={it} value={it} />)}</datalist>
    </div>
  );
  return showForm(
    before ? w.labelled(w.edit, before.id) : w.addPerson,
    w.save,
    Fields,
    async (values) => {
      const { id, name, group, role } = values;
      const { students, withdrawn = [] } = await api("GET /api/admin/roster");
      const twin = [...students, ...withdrawn].find((it) =>
        it.id.toLowerCase() === id.toLowerCase()
      );
      if (twin && !before) {
        throw new Refusal(
          (students.includes(twin) ? w.idTaken : w.idWithdrawn)(twin.id, twin.name),
        );
      }
      await enrol({ id, name: filled(name, w.name), group, role: role as Person["role"] });
    },
  );
}

/** As a roster of one row. */
async function enrol({ id, name, group, role }: Person): Promise<void> {
  const row = [id, name, group ?? "", role].map((cell) => `"${cell.replaceAll('"', '""')}"`);
  const file = new File([`id,name,group,role\n${row.join()}\n`], "person.csv");
  const { students: [person] } = await sendRoster(file, { restore: id });
  if (person.token) showToken(person);
}

function showToken({ id, name, token }: Enrolled): void {
  showDialog(words().labelled(words().token, `${id} ${name}`), () => (
    <>
      <p>{words().shownOnce}</p>
      <Copyable text={token!} />
      <p>{words().signInLink}</p>
      <Copyable text={`${location.origin}${location.pathname}#token=${token}`} />
    </>
  ));
}

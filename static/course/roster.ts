import { signal } from "@preact/signals";
import { api, request } from "../client/http.ts";
import type { Person } from "../client/types.ts";
import { button } from "../ui/old/button.ts";
import { showDialog } from "../ui/old/dialog.ts";
import { type Child, h } from "../ui/old/dom.ts";
import { isAdmin } from "./account.ts";
import { attempt, live } from "./live.ts";
import {
  action,
  card,
  copyable,
  exportButton,
  matches,
  save,
  searchBox,
  showForm,
  table,
} from "./parts.ts";
import { words } from "./words.ts";

export function rosterView(isShown: () => boolean): HTMLElement {
  const roster = live(() => isShown() && api("GET /api/admin/roster"), () => 10);
  const search = signal("");
  const chooser = h("input", { type: "file", hidden: true, accept: ".csv,.tsv,.txt,.xlsx" });
  chooser.addEventListener("change", async () => {
    const [file] = chooser.files!;
    if (file) await attempt(() => enrol(file));
    chooser.value = "";
  });
  const importer = button({
    label: () => words().importRoster,
    icon: "upload",
    look: "primary",
    action: () => chooser.click(),
  });
  return card(
    h("span", {}, () => `${words().tabs.roster} · ${roster.value?.students.length ?? ""}`),
    [searchBox(search), exportButton("roster"), isAdmin() && [importer, chooser]],
    h("div", { id: "roster" }, () => {
      const w = words();
      const people = roster.value?.students;
      const rows = people?.filter((person) => matches(person, search.value)).map(row);
      return rows &&
        table(
          [w.id, w.name, w.group, w.role, ""],
          rows,
          people!.length > 0 ? w.nobodyMatches : w.rosterHint,
        );
    }),
  );
}

function row(person: Person): Child[] {
  const { id, name, group, role } = person;
  const w = words();
  const withdraw = (): void =>
    showForm(
      `${w.withdraw}: ${name}`,
      h("p", {}, w.withdrawHint),
      w.withdraw,
      () => request("DELETE", `admin/roster/${encodeURIComponent(id)}`),
    );
  const actions = [
    action(w.newToken, `token-${id}`, () => renewToken(person)),
    action(w.withdraw, `withdraw-${id}`, withdraw),
  ];
  return [id, name, group, w.roles[role], isAdmin() && h("div", { class: "row end" }, actions)];
}

function renewToken({ id, name }: Person): void {
  const w = words();
  showForm(`${w.newToken}: ${name}`, h("p", {}, w.newTokenHint), w.newToken, async () => {
    const { token } = await api("POST /api/admin/roster/{student}/token", { student: id });
    const link = `${location.origin}${location.pathname}#token=${token}`;
    showDialog(
      `${w.token}: ${name}`,
      () => [h("p", {}, w.shownOnce), copyable(token!), copyable(link)],
    );
  });
}

/** The tokens are saved at once, since the server cannot give them again. */
async function enrol(file: File): Promise<void> {
  const count = async (): Promise<number> => (await api("GET /api/admin/roster")).students.length;
  const form = new FormData();
  form.set("roster", file);
  const before = await count();
  const tokens = await (await request("PUT", "admin/roster?format=csv", form)).blob();
  const hasTokens = (await tokens.text()).includes("#token=");
  const download = (): void => save("tokens.csv", tokens);
  if (hasTokens) download();
  const w = words();
  const after = await count();
  showDialog(w.importRoster, () => [
    h("p", {}, w.enrolled(after - before, after)),
    hasTokens &&
    [
      h("p", {}, w.tokensSaved),
      button({ label: "tokens.csv", icon: "download", action: download }),
    ],
  ]);
}

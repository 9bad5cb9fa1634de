import type { ComponentChildren, VNode } from "preact";
import { api, request } from "../client/http.ts";
import type { Announcement } from "../client/types.ts";
import { Button } from "../ui/button.tsx";
import { confirm, Field, filled, Select, showForm } from "./forms.tsx";
import { live } from "./live.ts";
import { Action, Card, Tag, Time } from "./parts.tsx";
import { assignments, isShown } from "./staff_state.ts";
import { words } from "./words.ts";

const posted = live(() => isShown("announcements") && api("GET /api/admin/announcements"));

export function AnnouncementsView(): VNode {
  const w = words();
  const takeBack = ({ id, text }: Announcement): Promise<void> =>
    confirm(w.takeBack, w.announcement, text, () => request("DELETE", `admin/announcements/${id}`));
  return (
    <Card
      heading={w.tabs.announcements}
      actions={<Button label={w.newAnnouncement} icon="plus" look="primary" onClick={announce} />}
    >
      {posted.value?.announcements.length === 0 && <p class="empty">{w.noAnnouncement}</p>}
      <AnnouncementList
        announcements={posted.value?.announcements ?? []}
        actions={(it) => <Action label={w.takeBack} onClick={() => takeBack(it)} />}
      />
    </Card>
  );
}

interface ListProps {
  announcements: Announcement[];
  actions?: (announcement: Announcement) => ComponentChildren;
}

export function AnnouncementList({ announcements, actions }: ListProps): VNode {
  return (
    <ul class="announcements">
      {announcements.map((it) => (
        <li key={it.id} class="row">
          <div class="grow">
            <p class="muted">
              <Time iso={it.at} /> {it.assignment && <Tag tone="accent">{it.assignment}</Tag>}
            </p>
            <p class="typed">{it.text}</p>
          </div>
          {actions?.(it)}
        </li>
      ))}
    </ul>
  );
}

function announce(): Promise<void> {
  const w = words();
  const names = assignments.value?.toReversed().map(({ name }): [string, string] => [name, name]) ??
    [];
  const Fields = (): VNode => (
    <>
      <Field label={w.text} hint={w.announcementHint}>
        <textarea name="text" required maxLength={4000} rows={5} />
      </Field>
      <Field label={w.about} hint={w.aboutHint}>
        <Select name="assignment" options={[["", w.wholeCourse], ...names]} />
      </Field>
    </>
  );
  return showForm(
    w.newAnnouncement,
    w.announce,
    Fields,
    ({ text, assignment }) =>
      api("POST /api/admin/announcements", {}, { text: filled(text, w.text), assignment }),
  );
}

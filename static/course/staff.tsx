// The staff's page: a tab for each job.
import type { ComponentType, VNode } from "preact";
import { recallInTab, rememberInTab } from "../ui/storage.ts";
import { type Tab as TabContent, TabList, TabPanels } from "../ui/tabs.tsx";
import { AnnouncementsView } from "./announcements.tsx";
import { AssignmentsView } from "./assignments.tsx";
import { GradebookView } from "./gradebook.tsx";
import { LogView } from "./log.tsx";
import { timeZone } from "./parts.tsx";
import { RosterView } from "./roster.tsx";
import { type Tab, tab } from "./staff_state.ts";
import { MistakesView, QueueView, SubmissionsView } from "./work.tsx";
import { words } from "./words.ts";

const VIEWS: Record<Tab, ComponentType> = {
  gradebook: GradebookView,
  assignments: AssignmentsView,
  announcements: AnnouncementsView,
  roster: RosterView,
  submissions: SubmissionsView,
  queue: QueueView,
  mistakes: MistakesView,
  log: LogView,
};
const NAMES = Object.keys(VIEWS) as Tab[];

tab.value = NAMES.find((name) => name === recallInTab("course-tab")) ?? tab.value;
tab.subscribe((name) => rememberInTab("course-tab", name));

export function StaffView(): VNode {
  const tabs = Object.fromEntries(NAMES.map((name) => {
    const View = VIEWS[name];
    return [name, { label: words().tabs[name], content: tab.value === name && <View /> }];
  })) as Record<Tab, TabContent>;
  return (
    <div class="stack staff">
      <TabList selected={tab} tabs={tabs} />
      <TabPanels selected={tab} tabs={tabs} />
      <p class="muted zone">{words().inZone(timeZone())}</p>
    </div>
  );
}

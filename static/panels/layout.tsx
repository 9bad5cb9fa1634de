import { computed, effect } from "@preact/signals";
import type { VNode } from "preact";
import { hasJudge } from "../assignment/state.ts";
import { DebugView } from "../debugger/panel.tsx";
import { debuggerIsOpen } from "../debugger/state.ts";
import { words as debugWords } from "../debugger/words.ts";
import { picture } from "../model/picture.ts";
import { holdsProject } from "../model/project.ts";
import { skeleton } from "../model/skeleton.ts";
import { exercise, fitsExercise, machineTab, session, sideTab } from "../model/state.ts";
import { workspace } from "../model/workspace.ts";
import { StructuresView } from "../structures/panel.tsx";
import { hasRacesTab } from "../structures/race_search.ts";
import { RacesView } from "../structures/races.tsx";
import { words as structureWords } from "../structures/words.ts";
import { t } from "../text/mod.ts";
import { Splitter } from "../ui/splitter.tsx";
import { TabList, TabPanels } from "../ui/tabs.tsx";
import { CommandForm } from "./commands.tsx";
import { CpuView } from "./cpu.tsx";
import { EditorPanel } from "./editor.tsx";
import { ExerciseView } from "./exercise.tsx";
import { FileTree } from "./file_tree.tsx";
import { ReportTabLabel, ReportView } from "./report.tsx";
import { TerminalPanel } from "./terminal.tsx";
import { TimelinePanel } from "./timeline.tsx";

/** A test runs by itself, and an exercise of test folders has nothing to call. */
function takesNoCalls(): boolean {
  return session.value?.kernel.test !== undefined || exercise.value?.operations.length === 0;
}

/** Beside a foreign kernel, a tree is shown as its source. The exercise's skeleton is not that. */
const showsSource = computed(() => holdsProject.value && workspace.value !== skeleton.value);

effect(() => void (machineTab.value = fitsExercise.value ? "picture" : "cpu"));
effect(() => {
  const isOwnTab = sideTab.value === "debug" || sideTab.value === "files" && showsSource.value;
  if (fitsExercise.value || isOwnTab) return;
  if (debuggerIsOpen.value) sideTab.value = "debug";
  else if (showsSource.value) sideTab.value = "files";
});

export function Layout(): VNode {
  return (
    <main
      data-layout={layoutName()}
      data-debug={debuggerIsOpen.value || undefined}
      data-no-calls={takesNoCalls() || undefined}
      data-source={showsSource.value || undefined}
    >
      <SidePanel />
      <Splitter variable="--side-width" edge="left" initial={23} min={14} max={36} />
      <div class="column middle">
        <EditorPanel />
        <Splitter variable="--terminal-height" edge="bottom" initial={36} min={15} max={80} />
        <TerminalPanel />
      </div>
      <Splitter variable="--machine-width" edge="right" initial={35} min={24} max={46} />
      <div class="column right">
        <MachinePanel />
        <TimelinePanel />
      </div>
    </main>
  );
}

/** The stylesheet leaves out the machine where nothing is run, and the exercise beside a foreign kernel. */
function layoutName(): string {
  if (!hasJudge.value) return "files";
  return fitsExercise.value ? "exercise" : "machine";
}

function SidePanel(): VNode {
  const tabs = {
    exercise: { label: t().exercise, content: <ExerciseView /> },
    report: { label: <ReportTabLabel />, content: <ReportView /> },
    files: { label: t().tree.tab, content: <FileTree /> },
    debug: {
      label: debugWords().tab,
      content: <DebugView />,
      hidden: !debuggerIsOpen.value,
    },
  };
  return (
    <section class="panel side-panel">
      <div class="bar">
        <TabList selected={sideTab} tabs={tabs} />
      </div>
      <TabPanels selected={sideTab} tabs={tabs} />
    </section>
  );
}

function MachinePanel(): VNode {
  const { title, Commands, View } = picture.value;
  const operations = exercise.value?.operations;
  const content = (
    <div class="picture">
      {!Commands && !!operations?.length && <CommandForm operations={operations} />}
      {operations && <View />}
    </div>
  );
  const tabs = {
    picture: { label: title(), content },
    cpu: { label: t().cpu.tab, content: <CpuView /> },
    kernel: { label: structureWords().tab, content: <StructuresView /> },
    races: {
      label: structureWords().races.tab,
      content: <RacesView />,
      hidden: !hasRacesTab.value,
    },
  };
  return (
    <section class="panel machine-panel">
      <div class="bar">
        <TabList selected={machineTab} tabs={tabs} />
        <div class="picture-commands">{Commands && <Commands />}</div>
      </div>
      <TabPanels selected={machineTab} tabs={tabs} />
    </section>
  );
}

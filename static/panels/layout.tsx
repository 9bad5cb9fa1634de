import { effect } from "@preact/signals";
import type { VNode } from "preact";
import { hasJudge } from "../assignment/state.ts";
import { debugView } from "../debugger/panel.ts";
import { debuggerIsOpen } from "../debugger/state.ts";
import { words as debugWords } from "../debugger/words.ts";
import { picture } from "../model/picture.ts";
import { holdsProject } from "../model/project.ts";
import { exercise, fitsExercise, machineTab, sideTab } from "../model/state.ts";
import { structuresView } from "../structures/panel.ts";
import { words as structureWords } from "../structures/words.ts";
import { t } from "../text/mod.ts";
import { Drawn } from "../ui/old/bridge.tsx";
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

effect(() => {
  machineTab.value = fitsExercise.value ? "picture" : "cpu";
  if (!fitsExercise.value && debuggerIsOpen.peek()) sideTab.value = "debug";
});

export function Layout(): VNode {
  return (
    <main data-layout={layoutName()} data-debug={debuggerIsOpen.value ? debugLayout() : undefined}>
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

/** The stylesheet leaves out the machine where nothing is run, and the editor beside a foreign kernel. */
function layoutName(): string {
  if (!hasJudge.value) return "files";
  return fitsExercise.value ? "exercise" : "machine";
}

function debugLayout(): string {
  return holdsProject.value ? "with-source" : "";
}

function SidePanel(): VNode {
  const tabs = {
    exercise: { label: t().exercise, content: <ExerciseView /> },
    report: { label: <ReportTabLabel />, content: <ReportView /> },
    files: { label: t().tree.tab, content: <FileTree /> },
    debug: {
      label: debugWords().tab,
      content: <Drawn draw={debugView} />,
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
    kernel: { label: structureWords().tab, content: <Drawn draw={structuresView} /> },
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

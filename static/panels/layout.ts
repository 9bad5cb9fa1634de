import { effect, untracked } from "@preact/signals";
import { debugView } from "../debugger/panel.ts";
import { debuggerIsOpen } from "../debugger/state.ts";
import { words as debugWords } from "../debugger/words.ts";
import { picture } from "../model/picture.ts";
import { holdsProject } from "../model/project.ts";
import { exercise, fitsExercise, machineTab, sideTab } from "../model/state.ts";
import { structuresView } from "../structures/panel.ts";
import { words as structureWords } from "../structures/words.ts";
import { t } from "../text/mod.ts";
import { h } from "../ui/old/dom.ts";
import { splitter } from "../ui/old/splitter.ts";
import { tabs } from "../ui/old/tabs.ts";
import { commandForm } from "./commands.ts";
import { cpuView } from "./cpu.ts";
import { editorPanel } from "./editor.ts";
import { exerciseView } from "./exercise.ts";
import { fileTree } from "./file_tree.ts";
import { reportTabLabel, reportView } from "./report.ts";
import { terminalPanel } from "./terminal.ts";
import { timelinePanel } from "./timeline.ts";

/** For a kernel that lacks the exercise, the stylesheet keeps only the terminal and the machine. */
export function workspace(): HTMLElement {
  effect(() => {
    machineTab.value = fitsExercise.value ? "picture" : "cpu";
    if (!fitsExercise.value && debuggerIsOpen.peek()) sideTab.value = "debug";
  });
  return h(
    "main",
    {
      "data-layout": () => fitsExercise.value ? "exercise" : "machine",
      "data-debug": () => debuggerIsOpen.value && (holdsProject.value ? "with-source" : true),
    },
    sidePanel(),
    splitter({ variable: "--side-width", edge: "left", initial: 23, min: 14, max: 36 }),
    h(
      "div",
      { class: "column middle" },
      editorPanel(),
      splitter({ variable: "--terminal-height", edge: "bottom", initial: 36, min: 15, max: 80 }),
      terminalPanel(),
    ),
    splitter({ variable: "--machine-width", edge: "right", initial: 35, min: 24, max: 46 }),
    h("div", { class: "column right" }, machinePanel(), timelinePanel()),
  );
}

function sidePanel(): HTMLElement {
  const { list, panels } = tabs(sideTab, {
    exercise: { label: () => t().exercise, content: exerciseView() },
    report: { label: reportTabLabel, content: reportView() },
    files: { label: () => t().tree.tab, content: fileTree() },
    debug: {
      label: () => debugWords().tab,
      content: debugView(),
      hidden: () => !debuggerIsOpen.value,
    },
  });
  return h("section", { class: "panel side-panel" }, h("div", { class: "bar" }, list), panels);
}

function machinePanel(): HTMLElement {
  const { list, panels } = tabs(machineTab, {
    picture: { label: () => picture.value.title(), content: pictureView() },
    cpu: { label: () => t().cpu.tab, content: cpuView() },
    kernel: { label: () => structureWords().tab, content: structuresView() },
  });
  return h(
    "section",
    { class: "panel machine-panel" },
    h(
      "div",
      { class: "bar" },
      list,
      h("div", { class: "picture-commands" }, () => drawOnce(picture.value.commands)),
    ),
    panels,
  );
}

function pictureView(): HTMLElement {
  return h("div", { class: "picture" }, () => {
    const operations = exercise.value?.operations;
    const { commands, draw } = picture.value;
    return operations && [
      !commands && operations.length > 0 && drawOnce(() => commandForm(operations)),
      drawOnce(draw),
    ];
  });
}

/** What it draws keeps itself up to date, so its signals must not cause it to be drawn again. */
function drawOnce(draw?: () => HTMLElement): HTMLElement | undefined {
  return draw && untracked(draw);
}

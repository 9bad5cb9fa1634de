// The Debug tab.
import { disassemble } from "../model/cpu.ts";
import { booted } from "../model/booted.ts";
import { isCurrent } from "../model/workspace.ts";
import { pathOf } from "../model/project.ts";
import { canControl, working } from "../model/state.ts";
import { whileShown } from "../model/while_shown.ts";
import { codeList } from "../ui/old/code.tsx";
import { button } from "../ui/old/button.ts";
import { type Child, h } from "../ui/old/dom.ts";
import { moveButtons } from "./controls.ts";
import * as debug from "./state.ts";
import { breakpointForm, breakpointList, stack, watchForm } from "./lists.ts";
import { showsGlobals, values } from "./values.ts";
import { variableList, watchList } from "./variables.ts";
import { words } from "./words.ts";

const INSTRUCTIONS_SHOWN = 5;

const lacksSource = (): boolean => !!debug.frame.value && !pathOf(debug.frame.value);
const instructions = whileShown(
  () => lacksSource() && debug.frame.value!.address,
  () => disassemble(debug.frame.value!.address, INSTRUCTIONS_SHOWN),
);

export function debugView(): HTMLElement {
  const globals = section(() => words().globals, () => variableList(values.value.globals));
  globals.open = false;
  globals.addEventListener("toggle", () => showsGlobals.value = globals.open);
  return h(
    "div",
    { id: "debug" },
    opening(),
    h(
      "div",
      { class: "debug-head", hidden: () => !debug.isDebugging.value },
      h(
        "div",
        { class: "row" },
        moveButtons(),
        h("div", { class: "debug-ends" }, pauseButton(), closeButton()),
      ),
      h("p", { id: "stop", role: "status", "data-reason": () => debug.stop.value?.reason }, status),
    ),
    h(
      "div",
      { hidden: () => !debug.isStopped.value },
      h("div", {}, place),
      section(() => words().locals, locals, "locals"),
      section(() => words().stack, stack, "stack"),
      globals,
      section(() => words().watch, watchList, "watches", watchForm()),
    ),
    section(() => words().breakpoints, breakpointList, "breakpoints", breakpointForm()),
  );
}

function section(
  title: () => string,
  content: () => Child,
  id?: string,
  form?: Child,
): HTMLDetailsElement {
  return h("details", { id, open: true }, h("summary", {}, title), h("div", {}, content), form);
}

function opening(): HTMLElement {
  const busy = (): boolean => !canControl.value || !!working.value;
  return h(
    "div",
    { class: "debug-opening", hidden: () => debug.isDebugging.value },
    h("div", { class: "row" }, h("p", { class: "grow" }, () => words().intro), closeButton()),
    button({
      label: () => words().runToBreakpoint,
      icon: "play",
      look: "primary",
      unavailable: () => busy() || debug.breakpoints.value.length === 0,
      attributes: { "aria-busy": () => working.value === "debug" },
      action: debug.runToBreakpoint,
    }),
    button({
      label: () => words().pauseNow,
      icon: "pause",
      unavailable: busy,
      action: debug.pauseNow,
    }),
  );
}

function pauseButton(): HTMLElement {
  return button({
    label: () => words().moves.pause,
    icon: "pause",
    look: "icon",
    unavailable: () => debug.isStopped.value || !canControl.value,
    action: () => debug.move("pause"),
  });
}

function closeButton(): HTMLElement {
  return button({
    label: () => words().close,
    icon: "close",
    look: "icon",
    action: debug.closeDebugger,
  });
}

function status(): Child {
  const { reason = "", inPast } = debug.stop.value ?? {};
  return [
    h("span", { class: "grow" }, words().reasons[reason] ?? reason),
    inPast && h("span", { class: "tag change" }, words().inPast),
  ];
}

function place(): Child {
  if (lacksSource()) {
    const code = instructions.value.value ?? [];
    return h(
      "div",
      { class: "cpu" },
      h("p", { class: "muted" }, words().noSource),
      codeList(code, "stop-code"),
    );
  }
  return booted.value && !isCurrent(booted.value) &&
    h("p", { class: "notice warning" }, words().edited);
}

function locals(): Child {
  const returned = debug.frameIndex.value === 0 && debug.stop.value?.returned;
  const own = debug.frame.value?.variables ?? [];
  return variableList(returned ? [{ ...returned, name: words().returned }, ...own] : own);
}

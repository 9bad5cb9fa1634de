// Around the terminal: why the machine is not running, and its disks.
import { computed } from "@preact/signals";
import type { Diagnosis, Frame, Session } from "../client/types.ts";
import {
  debugFailure,
  debuggerIsOpen,
  isDebugging,
  openDebugger,
  pauseNow,
} from "../debugger/state.ts";
import { words as debugWords } from "../debugger/words.ts";
import { bootBuiltinKernel, reboot } from "../model/actions.ts";
import { diskLink } from "../model/disks.ts";
import { pathOf } from "../model/project.ts";
import { canControl, fitsExercise, phase, session } from "../model/state.ts";
import { t } from "../text/mod.ts";
import { button } from "../ui/old/button.ts";
import { type Child, h } from "../ui/old/dom.ts";
import { placeName } from "../ui/format.ts";
import { locationLink } from "./location_link.ts";

const FAILED = ["crashed", "stuck", "panicked"];
const FRAMES_SHOWN = 12;

export function machineNotice(): HTMLElement {
  // As text, so that the notice is not drawn again with every update.
  const facts = computed(() => {
    const { diagnosis, panic, spinning } = session.value ?? {};
    return JSON.stringify({ diagnosis, panic, spinning });
  });
  return h("div", { id: "machine-notice", role: "status" }, () => {
    const name = phase.value;
    const { diagnosis, panic, spinning }: Partial<Session> = JSON.parse(facts.value);
    const words = t().terminal;
    const text = name === "spinning"
      ? words.spins(spinning!.env, spinning!.program)
      : words.notices[name];
    if (!text || (name === "debugging" && isDebugging.value)) return;
    const failed = FAILED.includes(name);
    const frames = (failed || name === "spinning" || name === "paused") &&
      (panic ?? spinning)?.frames;
    const canReboot = canControl.value && (failed || ["halted", "held", "paused"].includes(name));
    const isWarning = name === "reconnecting" || name === "spinning";
    return h(
      "div",
      { class: `notice ${failed ? "bad" : isWarning ? "warning" : ""}` },
      h(
        "div",
        { class: "grow" },
        h(failed ? "strong" : "p", {}, text),
        failed && panic && h("p", { class: "panic-text" }, panic.text),
        failed && diagnosis &&
          crashDetails(diagnosis, !frames || frames[0]?.line !== diagnosis.line),
        frames &&
          h(
            "ol",
            { class: "call-stack", "aria-label": debugWords().stack },
            frames.slice(0, FRAMES_SHOWN).map(frameItem),
          ),
      ),
      frames && canControl.value &&
        button({ label: debugWords().tab, icon: "bug", action: panic ? debugFailure : pauseNow }),
      canReboot && button({ label: t().header.reboot, icon: "restart", action: reboot }),
    );
  });
}

function frameItem(frame: Frame): HTMLElement {
  const symbol = frame.file || frame.function !== "??" ? frame.function : frame.address;
  const file = pathOf(frame) ? frame.file : frame.file?.split("/").at(-1);
  const place = { symbol, file, line: frame.line };
  return h("li", {}, pathOf(frame) ? locationLink(place) : placeName(place));
}

function crashDetails(diagnosis: Diagnosis, withPlace: boolean): Child {
  const translated = t().server.diagnosis(diagnosis);
  return [
    translated && h("p", {}, translated),
    h("p", { lang: "en", class: translated && "muted" }, diagnosis.message),
    withPlace && locationLink(diagnosis),
  ];
}

export function machineLinks(): HTMLElement {
  // As text, so that the links are not rebuilt under the pointer with every update.
  const drives = computed(() => session.value?.disks.join("") ?? "");
  return h("div", { class: "row machine-links" }, () => [
    [...drives.value].map(diskLink),
    !fitsExercise.value && !debuggerIsOpen.value &&
    button({ label: debugWords().tab, icon: "bug", look: "quiet", action: openDebugger }),
    !fitsExercise.value && canControl.value &&
    button({ label: t().terminal.backToExercise, icon: "undo", action: bootBuiltinKernel }),
  ]);
}

// Around the terminal: why the machine is not running, and its disks.
import { computed } from "@preact/signals-core";
import type { Diagnosis } from "../client/types.ts";
import { bootBuiltinKernel, reboot } from "../model/actions.ts";
import { diskLink } from "../model/disks.ts";
import { canControl, fitsExercise, phase, session } from "../model/state.ts";
import { t } from "../text/mod.ts";
import { button } from "../ui/button.ts";
import { type Child, h } from "../ui/dom.ts";
import { locationLink } from "./location_link.ts";

export function machineNotice(): HTMLElement {
  return h("div", { id: "machine-notice", role: "status" }, () => {
    const name = phase.value;
    const text = t().terminal.notices[name];
    if (!text) return;
    const failed = name === "crashed" || name === "stuck";
    const diagnosis = failed && session.peek()!.diagnosis;
    const canReboot = canControl.value && (failed || ["halted", "held", "paused"].includes(name));
    return h(
      "div",
      { class: `notice ${failed ? "bad" : name === "reconnecting" ? "warning" : ""}` },
      h(
        "div",
        { class: "grow" },
        h(failed ? "strong" : "p", {}, text),
        diagnosis && crashDetails(diagnosis),
      ),
      canReboot && button({ label: t().header.reboot, icon: "restart", action: reboot }),
    );
  });
}

function crashDetails(diagnosis: Diagnosis): Child {
  const translated = t().server.diagnosis(diagnosis);
  return [
    translated && h("p", {}, translated),
    h("p", { lang: "en", class: translated && "muted" }, diagnosis.message),
    locationLink(diagnosis),
  ];
}

export function machineLinks(): HTMLElement {
  // As text, so that the links are not rebuilt under the pointer with every update.
  const drives = computed(() => session.value?.disks.join("") ?? "");
  return h("div", { class: "row" }, () => [
    [...drives.value].map(diskLink),
    !fitsExercise.value && canControl.value &&
    button({ label: t().terminal.backToExercise, icon: "undo", action: bootBuiltinKernel }),
  ]);
}

import { reboot } from "../model/actions.ts";
import { isCopy } from "../model/replay.ts";
import { canControl, info, phase, readOnly, session, working } from "../model/state.ts";
import { t } from "../text/mod.ts";
import { button } from "../ui/old/button.ts";
import { h } from "../ui/old/dom.ts";
import { preferenceButtons } from "../ui/old/preferences.ts";
import { chooseFiles } from "./file_drop.ts";
import { askForNewSession } from "./new_session.ts";
import { showShareDialog } from "./share.ts";

export function header(): HTMLElement {
  const busy = (): boolean => !canControl.value || !!working.value;
  return h(
    "header",
    { class: "top" },
    h("h1", {}, h("img", { src: "assets/icon.svg", alt: "" }), "moslab"),
    h(
      "span",
      { id: "phase", class: "pill", role: "status", "data-phase": () => phase.value },
      () => t().phase[phase.value],
    ),
    h("span", { class: "pill", hidden: () => !readOnly.value }, () => t().header.readOnly),
    isCopy && h("span", { class: "pill", title: () => t().header.copyHint }, () => t().header.copy),
    h("span", { id: "kernel-name", class: "muted ellipsis grow" }, kernelName),
    h(
      "div",
      { class: "row session-actions" },
      button({
        label: () => t().header.open,
        icon: "upload",
        look: "quiet",
        unavailable: busy,
        attributes: { title: () => t().files.hint },
        action: chooseFiles,
      }),
      button({
        label: () => t().header.reboot,
        icon: "restart",
        look: "quiet",
        unavailable: busy,
        action: reboot,
      }),
      button({
        label: () => t().header.share,
        icon: "link",
        look: "quiet",
        unavailable: () => !session.value || phase.value === "expired",
        action: showShareDialog,
      }),
      button({
        label: () => t().header.newSession,
        icon: "plus",
        look: "quiet",
        action: askForNewSession,
      }),
    ),
    h(
      "a",
      { class: "button quiet-look", href: "course", hidden: () => !info.value?.course },
      () => t().header.course,
    ),
    h("a", { class: "button quiet-look", href: "api.html", target: "_blank" }, "API"),
    preferenceButtons(),
  );
}

function kernelName(): string | undefined {
  if (working.value === "upload") return t().header.loading;
  const kernel = session.value?.kernel;
  return kernel?.kind === "builtin" ? t().header.builtinKernel : kernel?.name;
}

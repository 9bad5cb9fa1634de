// Says why there is no machine, and what to do. The editor stays usable underneath.
import { startNewSession } from "../model/connection.ts";
import { draftIsBooted } from "../model/draft.ts";
import { edited } from "../model/draft_sync.ts";
import { describeError, showError } from "../model/errors.ts";
import { obstacle } from "../model/state.ts";
import { t } from "../text/mod.ts";
import { button } from "../ui/old/button.ts";
import { h } from "../ui/old/dom.ts";
import { icon } from "../ui/old/icons.ts";

export function obstacleBanner(): HTMLElement {
  return h("div", { id: "obstacle", role: "alert", hidden: () => !obstacle.value }, () => {
    if (!obstacle.value) return;
    const { kind, error } = obstacle.value;
    const { title, text, action } = t().obstacles[kind];
    const isOver = kind === "expired" || kind === "damaged";
    return [
      icon(kind === "token" ? "lock" : "warning"),
      h(
        "div",
        { class: "grow" },
        h("h2", {}, title),
        h("p", {}, error ? describeError(error).join(" ") : text, isOver && ` ${draftsFate()}`),
      ),
      button({
        label: action,
        look: "primary",
        action: () => isOver ? startNewSession(true).catch(showError) : location.reload(),
      }),
    ];
  });
}

function draftsFate(): string {
  return edited.value || draftIsBooted.value ? t().obstacles.draftKept : t().obstacles.noDraft;
}

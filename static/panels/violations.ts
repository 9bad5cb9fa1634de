import { violations } from "../model/state.ts";
import { explanation, t } from "../text/mod.ts";
import { h } from "../ui/old/dom.ts";
import { icon } from "../ui/old/icons.ts";
import { locationLink } from "./location_link.ts";

/** The oldest broken rule is the cause; those after it often follow from it. */
export function violationNotice(): HTMLElement {
  return h("div", { id: "violations", role: "alert" }, () => {
    const [first, ...later] = violations.value;
    return first && h(
      "div",
      { class: "notice bad" },
      icon("warning"),
      h(
        "div",
        { class: "grow" },
        h("p", {}, explanation(first)),
        first.location && locationLink(first.location),
        later.length > 0 && h(
          "details",
          {},
          h("summary", {}, t().more(later.length)),
          later.map((violation) => h("p", {}, explanation(violation))),
        ),
      ),
    );
  });
}

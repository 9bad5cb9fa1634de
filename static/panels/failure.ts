// One failure of a report: the broken rule, the steps that break it, and what differs afterwards.
import type { Failure, Step } from "../client/types.ts";
import { replay } from "../model/actions.ts";
import { picture } from "../model/picture.ts";
import { canControl } from "../model/state.ts";
import { explanation, t } from "../text/mod.ts";
import { button } from "../ui/button.ts";
import { dataView } from "../ui/data_view.ts";
import { type Child, h } from "../ui/dom.ts";
import { locationLink } from "./location_link.ts";

const STEPS_SHOWN = 8;

export function failureCard(failure: Failure): HTMLElement {
  const { steps, location } = failure;
  const words = t().report;
  return h(
    "div",
    { class: "failure" },
    h("p", { class: "rule" }, explanation(failure)),
    failure.function &&
      h("p", { class: "culprit" }, words.atFault, " ", h("code", {}, failure.function)),
    location && locationLink(location),
    steps.length > 0 && canControl.value &&
      button({ label: words.replay, icon: "play", look: "primary", action: () => replay(failure) }),
    steps.length > 0 && stepList(steps),
    failure.expected !== undefined && failure.found !== undefined &&
      (picture.value.compare ?? comparison)(failure),
    failure.console &&
      h("details", {}, h("summary", {}, words.console), h("pre", {}, failure.console)),
  );
}

function stepList(steps: Step[]): Child {
  const hidden = Math.max(0, steps.length - STEPS_SHOWN);
  const describe = picture.value.describeStep ?? describeStep;
  return [
    hidden > 0 && h("p", { class: "muted" }, t().report.earlierSteps(hidden)),
    h(
      "ol",
      { class: "steps", start: hidden + 1 },
      steps.slice(hidden).map((step) => h("li", {}, describe(step))),
    ),
  ];
}

function describeStep({ op, step, ...fields }: Step): string {
  const values = Object.entries(fields).map(([name, value]) => `${name}=${value}`);
  return [op, ...step === undefined ? [] : [t().report.resultOfStep(step + 1)], ...values].join(
    " ",
  );
}

function comparison({ expected, found }: Failure): Child {
  const words = t().report;
  return dataView({ [words.expected]: expected, [words.found]: found });
}

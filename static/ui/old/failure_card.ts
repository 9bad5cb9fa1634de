// One failure of a report: the broken rule, the steps that break it, and what differs afterwards.
import type { CodeLocation, Failure, Step } from "../../client/types.ts";
import { explanation, t } from "../../text/mod.ts";
import { dataView } from "./data_view.ts";
import { type Child, h } from "./dom.ts";
import { placeName } from "../format.ts";

/** What a page can do better than the plain card. */
interface Extras {
  actions?: Child;
  link?(location: CodeLocation): Child;
  describeStep?(step: Step): string;
  compare?(failure: Failure): Child;
}

const STEPS_SHOWN = 8;

export function failureCard(failure: Failure, extras: Extras = {}): HTMLElement {
  const { steps, location } = failure;
  const words = t().report;
  return h(
    "div",
    { class: "failure" },
    h("p", { class: "rule" }, explanation(failure)),
    failure.function &&
      h("p", { class: "culprit" }, words.atFault, " ", h("code", {}, failure.function)),
    location && (extras.link?.(location) ?? h("span", { class: "location" }, placeName(location))),
    extras.actions,
    steps.length > 0 && stepList(steps, extras.describeStep ?? describeStep),
    failure.expected !== undefined && failure.found !== undefined &&
      (extras.compare ?? comparison)(failure),
    failure.console &&
      h("details", {}, h("summary", {}, words.console), h("pre", {}, failure.console)),
  );
}

function stepList(steps: Step[], describe: (step: Step) => string): Child {
  const hidden = Math.max(0, steps.length - STEPS_SHOWN);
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

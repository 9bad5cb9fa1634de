import { effect } from "@preact/signals";
import type { Failure } from "../client/types.ts";
import { words as debugWords } from "../debugger/words.ts";
import { handedIn } from "../model/assignment.ts";
import { picture } from "../model/picture.ts";
import { replay } from "../model/replay.ts";
import { report, reportIsStale, showLatestReport, shownReport } from "../model/reports.ts";
import { canControl, info, readOnly, working } from "../model/state.ts";
import { setStudent, student } from "../model/student.ts";
import { t } from "../text/mod.ts";
import { button } from "../ui/old/button.ts";
import { type Child, h } from "../ui/old/dom.ts";
import { timeOfDay } from "../ui/format.ts";
import { icon } from "../ui/old/icons.ts";
import { failureCard } from "../ui/old/failure_card.ts";
import { reportBody } from "../ui/old/report_view.ts";
import { recall } from "../ui/storage.ts";
import { locationLink } from "./location_link.ts";

export function reportView(): HTMLElement {
  const attributes = { id: "report", "aria-busy": () => working.value === "grade" };
  return h(
    "div",
    {},
    studentField(),
    h("div", { id: "handed-in", role: "status" }, handInNotice),
    h("div", { id: "earlier-report" }, earlierNotice),
    h(
      "p",
      { id: "stale", class: "notice", hidden: () => !reportIsStale.value },
      () => t().report.stale,
    ),
    h(
      "div",
      attributes,
      () => report.value ? reportBody(report.value, showFailure) : placeholder(),
    ),
  );
}

function handInNotice(): Child {
  if (!handedIn.value) return;
  const { id, commit, why, place, report } = handedIn.value;
  const words = t().assignment;
  return h(
    "div",
    { class: why ? "notice warning" : "notice" },
    h(
      "div",
      {},
      h("p", {}, words.handedIn(commit.slice(0, 7)), " ", why ? words.why[why.code] : words.counts),
      why && h("p", { class: "muted", lang: "en" }, why.message),
      !report && place !== undefined && h("p", {}, words.waiting),
      h("a", { href: `course#submission=${id}` }, words.onCoursePage),
    ),
  );
}

function earlierNotice(): Child {
  const at = shownReport.value?.earlierAt;
  return at && h(
    "p",
    { class: "notice warning" },
    h("span", { class: "grow" }, t().report.earlier(timeOfDay(at))),
    button({ label: t().report.latest, action: showLatestReport }),
  );
}

/** Only a class's server has a teacher who collects the grades. */
function studentField(): HTMLElement {
  const input = h("input", {
    class: "grow",
    maxlength: 200,
    placeholder: () => t().report.studentHint,
    on: { input: () => setStudent(input.value) },
  });
  effect(() => {
    if (student.value !== input.value.trim()) input.value = student.value;
  });
  const hidden = (): boolean =>
    !info.value?.tokenRequired || readOnly.value || !!recall("student-token");
  return h(
    "label",
    { class: "row student", hidden },
    h("span", {}, () => t().report.student),
    input,
  );
}

export function reportTabLabel(): Child {
  const { score, total } = report.value ?? {};
  const badge = h("span", { class: `badge ${score === total ? "good" : "bad"}` }, score);
  return [t().report.tab, score !== undefined && badge];
}

function placeholder(): HTMLElement {
  const text = working.value === "grade" ? t().report.grading : t().report.none;
  return h("div", { class: "empty" }, icon("grade"), h("p", {}, text));
}

function showFailure(failure: Failure): HTMLElement {
  const { describeStep, compare } = picture.value;
  const actions = (canControl.value || readOnly.value) && [
    failure.steps.length > 0 &&
    button({
      label: t().report.replay,
      icon: "play",
      look: "primary",
      action: () => replay(failure, "timeline"),
    }),
    (failure.steps.length > 0 || !!failure.function) &&
    button({
      label: debugWords().failingCall,
      icon: "bug",
      action: () => replay(failure, "debugger"),
    }),
  ];
  return failureCard(failure, { actions, describeStep, compare, link: locationLink });
}

// A student's assignments, deadlines, clone address and history.
import { signal } from "@preact/signals";
import { api, classToken } from "../client/http.ts";
import type { OwnAssignment, SubmissionView } from "../client/types.ts";
import { button } from "../ui/old/button.ts";
import { copy } from "../ui/clipboard.ts";
import { type Child, h } from "../ui/old/dom.ts";
import { account, refreshAccount, serverNow } from "./account.ts";
import { live } from "./live.ts";
import { card, copyable, facts, link, tag, time } from "./parts.ts";
import { isWaiting, showSubmission, submissionTable } from "./submission.ts";
import { words } from "./words.ts";

const UNITS = [["day", 86_400], ["hour", 3600], ["minute", 60], ["second", 1]] as const;

export function studentView(): HTMLElement {
  const state = live(async () => {
    const [me, { submissions }] = await Promise.all([
      refreshAccount(),
      api("GET /api/submissions"),
    ]);
    return { assignments: me.assignments, submissions };
  }, (latest) => latest?.submissions.some(isWaiting) ? 2 : 10);
  // Only the countdowns follow the clock, so that a selection of text elsewhere stays.
  const passed = signal(0);
  const view = h("div", { class: "stack" }, () => {
    void passed.value;
    const { assignments, submissions = [] } = state.value ?? { ...account.value!, submissions: [] };
    const history = Map.groupBy(submissions, ({ assignment }) => assignment);
    return [
      repositoryCard(),
      assignments.length === 0 && h("p", { class: "card empty" }, words().nothingOpen),
      assignments.toReversed().map((it) => assignmentCard(it, history.get(it.name) ?? [])),
    ];
  });
  setInterval(() => {
    for (const element of view.querySelectorAll<HTMLElement>("[data-until]")) {
      const until = element.dataset.until!;
      if (isPast(until)) passed.value++;
      else element.textContent = timeLeft(until);
    }
  }, 1000);
  return view;
}

function repositoryCard(): HTMLElement {
  const { id, repository } = account.value!;
  const address = repository.replace("://", `://${encodeURIComponent(id)}@`);
  // Whoever came by a link has never seen the token.
  const copier = button({
    label: words().copyToken,
    icon: "copy",
    action: () => copy(classToken.value!),
  });
  const hint = h("p", { class: "muted" }, words().cloneHint);
  return card(
    words().repository,
    copier,
    h("div", { class: "body" }, copyable(`git clone ${address}`), hint),
  );
}

function assignmentCard(assignment: OwnAssignment, history: SubmissionView[]): HTMLElement {
  const { name, dueAt, extended, score, commit, feedback, cooldownSeconds, cooldownUntil } =
    assignment;
  const w = words();
  const isOpen = !dueAt || !isPast(dueAt);
  const counted = history.findLast((it) => it.counts && it.commit === commit);
  const shownScore = h("strong", { class: "own-score" }, score ?? "–");
  const lab = h(
    "a",
    { class: "button", href: `./?assignment=${encodeURIComponent(name)}` },
    w.openInLab,
  );
  const element = card(
    [name, " ", tag(w.states[isOpen ? "open" : "closed"], isOpen ? "good" : "muted")],
    lab,
    h(
      "div",
      { class: "body" },
      facts([
        [
          w.score,
          counted
            ? link(shownScore, `score-${name}`, () => showSubmission(counted.id))
            : shownScore,
        ],
        [
          w.due,
          dueAt
            ? [time(dueAt), " ", extended && tag(w.extended, "good"), countdown(dueAt)]
            : w.never,
        ],
        [w.counts, w.counting[assignment.counts]],
        [w.feedback, isOpen && feedback !== "full" && w.feedbacks[feedback]],
        [
          w.cooldown,
          isOpen && cooldownSeconds > 0 &&
          [w.seconds(cooldownSeconds), cooldownUntil && countdown(cooldownUntil)],
        ],
      ]),
      isOpen &&
        copyable(
          `git fetch && git checkout ${name}\ngit add -A && git commit -m "${name}" && git push`,
        ),
    ),
    submissionTable(history, { whenEmpty: w.nothingHandedIn }),
  );
  element.dataset.assignment = name;
  return element;
}

function isPast(iso: string): boolean {
  return Date.parse(iso) <= serverNow();
}

function countdown(until: string): Child {
  return !isPast(until) && h("div", { class: "muted", "data-until": until }, timeLeft(until));
}

/** Its two largest units, rounded down: nobody has less time than it says. */
function timeLeft(until: string): string {
  let seconds = Math.floor((Date.parse(until) - serverNow()) / 1000);
  const parts = UNITS.map(([unit, size]) => {
    const count = Math.floor(seconds / size);
    seconds %= size;
    return { unit, count };
  });
  const first = parts.findIndex(({ count }) => count > 0);
  const shown = first < 0 ? parts.slice(-1) : parts.slice(first, first + 2);
  return words().left(shown.map(({ unit, count }) => `${count} ${words().units[unit]}`).join(" "));
}

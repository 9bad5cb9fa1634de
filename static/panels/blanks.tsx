// What the student must fill in. Each opens in the editor, and says how it did in the report on show.
import type { VNode } from "preact";
import type { Report, Skeleton } from "../client/types.ts";
import { allDefinitions, mainPath, ownPaths, showLine, textOf } from "../model/project.ts";
import { report } from "../model/reports.ts";
import { takesLoneFile } from "../model/skeleton.ts";
import { exercise } from "../model/state.ts";
import { hasCode } from "../model/workspace.ts";
import { t } from "../text/mod.ts";
import { Icon } from "../ui/icons.tsx";
import { OUTCOME_ICONS } from "../ui/report_view.tsx";
import { toast } from "../ui/toast.tsx";

type Blank = Skeleton["blanks"][number];
type Outcome = keyof typeof OUTCOME_ICONS;

export function BlankList(): VNode | null {
  const blanks = exercise.value?.blanks ?? [];
  if (blanks.length === 0) return null;
  const words = t().blanks;
  const outcomes = blanks.map((blank) => outcomeOf(blank, report.value));
  const passed = outcomes.filter((outcome) => outcome === "passed").length;
  return (
    <section id="blanks" aria-label={words.title}>
      <h3>{words.title}</h3>
      <ul>
        {blanks.map((blank, index) => (
          <li key={blank.name} data-outcome={outcomes[index]}>
            <button
              type="button"
              title={`${blank.file} · ${words.outcome[outcomes[index]]}`}
              disabled={!hasCode.value}
              onClick={() => open(blank)}
            >
              {outcomes[index] !== "blocked" && <Icon name={OUTCOME_ICONS[outcomes[index]]} />}
              {blank.name}
            </button>
          </li>
        ))}
      </ul>
      {!!report.value?.points?.length && <p class="muted">{words.passing(passed, blanks.length)}
      </p>}
    </section>
  );
}

/** One that is tested with another, which fails, has not been shown to be right or wrong. */
function outcomeOf({ name }: Blank, { points = [], unscored }: Partial<Report> = {}): Outcome {
  const apart = unscored?.find((point) => point.name === name);
  if (apart) return apart.passed ? "passed" : "failed";
  if (points.some(({ failure }) => failure?.function === name)) return "failed";
  const plans = exercise.value!.points.filter(({ functions }) => functions?.includes(name));
  const own = points.filter(({ id }) => plans.length === 0 || plans.some((plan) => plan.id === id));
  return own.length > 0 && own.every(({ passed }) => passed) ? "passed" : "blocked";
}

function open({ name, file }: Blank): void {
  const path = takesLoneFile.value ? mainPath.value : file;
  if (!ownPaths.value.includes(path)) return toast("error", t().blanks.missing(path));
  const defined = allDefinitions().find((one) =>
    one.file === path && one.name === name && one.kind !== "declaration"
  );
  // Assembly and linker scripts are not parsed, so there it is the first line of code with the name.
  const mentioned = textOf(path).split("\n").findIndex((line) =>
    !/^\s*(\/?\*|\/\/)/.test(line) && line.split(/\W+/).includes(name)
  );
  showLine(path, defined?.line ?? Math.max(1, mentioned + 1));
}

// One failure of a report: the broken rule, the steps that break it, and what differs afterwards.
import type { ComponentChildren, ComponentType, VNode } from "preact";
import type { Failure, Step } from "../client/types.ts";
import { explanation, t } from "../text/mod.ts";
import { DataView } from "./data_view.tsx";
import { Location } from "./location.tsx";

export interface FailureProps {
  failure: Failure;
}

/** What a page can do better than the plain card. */
interface CardProps extends FailureProps {
  actions?: ComponentChildren;
  describeStep?: (step: Step) => string;
  Comparison?: ComponentType<FailureProps>;
}

const STEPS_SHOWN = 8;

export function FailureCard(props: CardProps): VNode {
  const { failure, actions, describeStep = plainStep, Comparison = PlainComparison } = props;
  const { steps, location, expected, found } = failure;
  const words = t().report;
  const hidden = Math.max(0, steps.length - STEPS_SHOWN);
  return (
    <div class="failure">
      <p class="rule">{explanation(failure)}</p>
      {failure.function && (
        <p class="culprit">
          {words.atFault} <code>{failure.function}</code>
        </p>
      )}
      {location && <Location location={location} />}
      {failure.stack && (
        <ol class="call-stack">
          {failure.stack.map((frame, at) => (
            <li key={at}>
              <Location location={{ ...frame, symbol: frame.function }} />
            </li>
          ))}
        </ol>
      )}
      {actions}
      {hidden > 0 && <p class="muted">{words.earlierSteps(hidden)}</p>}
      {steps.length > 0 && (
        <ol class="steps" start={hidden + 1}>
          {steps.slice(hidden).map((step, at) => <li key={at}>{describeStep(step)}</li>)}
        </ol>
      )}
      {expected !== undefined && found !== undefined && <Comparison failure={failure} />}
      {failure.console && (
        <details>
          <summary>{words.console}</summary>
          <pre>{failure.console}</pre>
        </details>
      )}
    </div>
  );
}

function plainStep({ op, step, ...fields }: Step): string {
  const earlier = step === undefined ? [] : [t().report.resultOfStep(step + 1)];
  const values = Object.entries(fields).map(([name, value]) => `${name}=${value}`);
  return [op, ...earlier, ...values].join(" ");
}

export function PlainComparison({ failure: { expected, found } }: FailureProps): VNode {
  const words = t().report;
  return <DataView value={{ [words.expected]: expected, [words.found]: found }} />;
}

import type { VNode } from "preact";
import { FrameLink } from "../debugger/lists.tsx";
import { violations } from "../model/state.ts";
import { explanation, t } from "../text/mod.ts";
import { Icon } from "../ui/icons.tsx";

/** The oldest broken rule is the cause; those after it often follow from it. */
export function Violations(): VNode | null {
  const [first, ...later] = violations.value;
  if (!first) return null;
  return (
    <div class="notice bad">
      <Icon name="warning" />
      <div class="grow">
        <p>{explanation(first)}</p>
        {first.location && (
          <FrameLink
            frame={{ ...first.location, function: first.location.symbol ?? "", address: "" }}
          />
        )}
        {later.length > 0 && (
          <details>
            <summary>{t().more(later.length)}</summary>
            {later.map((violation, at) => <p key={at}>{explanation(violation)}</p>)}
          </details>
        )}
      </div>
    </div>
  );
}

import type { VNode } from "preact";
import type { Diagnostic } from "../client/types.ts";
import { explanation, t } from "../text/mod.ts";
import { Location } from "./location.tsx";

/** What the compiler said. Its own words follow a translation, since they can be searched for. */
export function DiagnosticList({ diagnostics }: { diagnostics: Diagnostic[] }): VNode {
  return (
    <ul class="diagnostics">
      {diagnostics.map((diagnostic, at) => (
        <li key={at} data-severity={diagnostic.severity}>
          <strong>{t().editor.severity[diagnostic.severity]}</strong>
          <Location location={diagnostic} />
          <span>{explanation(diagnostic)}</span>
          {explanation(diagnostic) !== diagnostic.message && (
            <span lang="en" class="muted">{diagnostic.message}</span>
          )}
        </li>
      ))}
    </ul>
  );
}

// For an exercise with no picture of its own: its referee's view, as tables.
import type { VNode } from "preact";
import { exercise, session, view } from "../model/state.ts";
import { t } from "../text/mod.ts";
import { DataView } from "../ui/data_view.tsx";
import type { Picture } from "./picture.ts";

export const generalPicture: Picture = { title: () => t().state.tab, View: State };

function State(): VNode {
  const { violations = [], ...all } = view.value ?? {};
  // A part is null until a call has set it up.
  const parts = Object.entries(all).filter(([, part]) => part !== null && part !== undefined);
  const hasContent = parts.some(([, part]) => !Array.isArray(part) || part.length > 0);
  const takesCalls = exercise.value?.operations.length && !session.value?.kernel.test;
  const hint = takesCalls ? t().state.hint : t().state.none;
  const marked = new Set(violations.flatMap(({ pages }) => pages));
  return (
    <div id="state" class="padded">
      {hasContent
        ? <DataView value={Object.fromEntries(parts)} marked={marked} />
        : <p class="empty">{hint}</p>}
    </div>
  );
}

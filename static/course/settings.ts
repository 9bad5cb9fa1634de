import type { AssignmentSettings } from "../client/types.ts";
import { duration } from "../ui/format.ts";
import { timeText } from "./parts.tsx";
import { words } from "./words.ts";

/** Each setting's label and its value in words. The value is empty where there is nothing to say. */
export function describeSettings(it: AssignmentSettings): [label: string, value: string][] {
  const w = words();
  const opens = (iso: string | null): string => iso ? timeText(iso) : w.atOnce;
  const due = (iso: string | null): string => iso ? timeText(iso) : w.never;
  const { latePenalty, exercise } = it;
  const sittings = it.sittings.map((one) =>
    `${one.group}: ${opens(one.opensAt)} – ${due(one.dueAt)}`
  );
  return [
    [w.exercise, exercise ?? w.collected],
    [w.opens, opens(it.opensAt)],
    [w.due, due(it.dueAt)],
    [w.basedOn, it.basedOn ?? ""],
    [w.weight, String(it.weight)],
    [w.counts, exercise ? w.counting[it.counts] : ""],
    [w.feedback, exercise ? w.feedbacks[it.feedback] : ""],
    [w.cooldown, it.cooldownSeconds > 0 ? duration(1000 * it.cooldownSeconds) : ""],
    [w.lateWork, latePenalty ? w.lateRule(latePenalty.percentPerDay, latePenalty.maxDays) : ""],
    [w.groups, it.groups?.join(", ") ?? ""],
    [w.sittings, sittings.join("\n")],
    [w.networks, it.networks?.join(", ") ?? ""],
  ];
}

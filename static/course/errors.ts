// The server words some errors for those who call its API. These are the page's words for them.
import type { ApiError } from "../client/http.ts";
import { describeError } from "../model/errors.ts";
import { words } from "./words.ts";

export function explainError(error: ApiError): string {
  const w = words();
  if (error.status === 401) return w.badToken;
  const { field, least, most } = error.details;
  if (error.code !== "bad_parameter" || !field) return describeError(error);
  const label = labelOfField(field);
  if (!label) return w.notAccepted;
  if (most !== undefined) return w.pastMost(label, most);
  return least === undefined ? w.notValid(label) : w.belowLeast(label, least);
}

function labelOfField(field: string): string | undefined {
  const w = words();
  const labels: Record<string, string> = {
    exercise: w.exercise,
    opensAt: w.opens,
    dueAt: w.due,
    basedOn: w.basedOn,
    cooldownSeconds: w.cooldown,
    weight: w.weight,
    percentPerDay: w.latePercent,
    maxDays: w.lateDays,
    groups: w.groups,
    group: w.group,
    sittings: w.sittings,
    networks: w.networks,
    students: w.students,
    score: w.mark,
    reason: w.reason,
    text: w.text,
    shiftDays: w.shift,
    firstRow: w.firstRow,
  };
  return labels[field];
}

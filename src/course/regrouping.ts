// A student has one group, so staff move them to give them another sitting, and later move them back.
import type { Person } from "../api/mod.ts";
import type { Assignments } from "./assignments.ts";
import { timesFor } from "./settings.ts";
import type { Submissions } from "./submissions.ts";

/** Where the move would make their work late, they get their old deadline as an extension. */
export function keepDeadlines(
  { assignments, submissions }: { assignments: Assignments; submissions: Submissions },
  from: Person,
  to: Person,
): void {
  for (const assignment of assignments.all()) {
    const [before, after] = [timesFor(assignment, from), timesFor(assignment, to)];
    if (!before || !after || after.dueAt === null) continue;
    if ((before.dueAt ?? Infinity) <= after.dueAt) continue;
    const work = submissions.list({ student: to.id, assignment: assignment.name });
    const latest = Math.max(...work.map(({ receivedAt }) => receivedAt));
    if (latest > after.dueAt) {
      assignments.setExtensions(assignment, [to.id], before.dueAt ?? latest);
    }
  }
}

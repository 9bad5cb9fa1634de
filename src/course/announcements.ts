import type { Announcement } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import type { Assignments } from "./assignments.ts";
import type { Log } from "./log.ts";
import { isoTime } from "./remarks.ts";
import { type Caller, isStaff } from "./roster.ts";
import type { Tables } from "./tables.ts";

export class Announcements {
  constructor(private readonly parts: { tables: Tables; log: Log; assignments: Assignments }) {}

  /** The newest first. */
  all(): Announcement[] {
    const sql = "SELECT id, text, assignment, at FROM announcements ORDER BY id DESC";
    return this.parts.tables.all<Omit<Announcement, "at"> & { at: number }>(sql)
      .map((it) => ({ ...it, at: isoTime(it.at)! }));
  }

  /** An erratum is part of the paper, so it reaches only those whom the paper does. */
  visibleTo(caller: Caller): Announcement[] {
    const { assignments } = this.parts;
    const all = this.all();
    if (isStaff(caller) || all.length === 0) return all;
    const reached = assignments.all().filter((it) => assignments.isReached(it, caller));
    return all.filter(({ assignment }) =>
      assignment === null || reached.some(({ name }) => name === assignment)
    );
  }

  /** Those that no push has shown to the caller yet, the oldest first. Each is given once. */
  takeUnread(caller: Caller): Announcement[] {
    const { tables } = this.parts;
    const sql = "INSERT OR IGNORE INTO announcements_shown VALUES (?, ?) RETURNING student";
    const visible = this.visibleTo(caller).reverse();
    if (visible.length === 0) return [];
    return tables.together(() => visible.filter(({ id }) => tables.get(sql, caller.id, id)));
  }

  post(text: string, assignment: string | null, by: string): Promise<Announcement> {
    const { tables, log, assignments } = this.parts;
    if (assignment !== null) assignments.get(assignment);
    return tables.durably(() => {
      const at = assignments.now();
      const sql = "INSERT INTO announcements VALUES (NULL, ?, ?, ?)";
      const id = tables.run(sql, text, assignment, at);
      log.record({ by, action: "announcement", assignment, to: { text } });
      return { id, text, assignment, at: isoTime(at)! };
    });
  }

  async delete(id: number, by: string): Promise<void> {
    const { tables, log } = this.parts;
    const found = this.all().find((it) => it.id === id);
    if (!found) {
      throw new LabError("not_found", "no_announcement", {
        en: `There is no announcement ${id}.`,
        zh: `没有编号为 ${id} 的公告。`,
      });
    }
    await tables.durably(() => {
      tables.run("DELETE FROM announcements WHERE id = ?", id);
      const { assignment, text } = found;
      log.record({ by, action: "announcement", assignment, from: { text } });
    });
  }
}

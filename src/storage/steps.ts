import type { DatabaseSync, StatementSync } from "node:sqlite";
import { KEPT } from "./kept.ts";
import type { ConsoleOutput } from "./types.ts";
import { isStorageError } from "./errors.ts";
import { transaction } from "./transaction.ts";

/**
 * One stretch of a session's life: what went into the machine and what came out. Steps are only
 * appended, and are at once the journal, the console history and the timeline. So a command costs
 * one row, and neither history stays in memory.
 */
export interface Step {
  seq: number;
  /** The machine's instruction count at the end of the step. */
  instructions: number;
  inputs: string | null;
  consoleEnd: number;
  output: Uint8Array | null;
  firstCall: number;
  callEnd: number;
  calls: string | null;
}

export type JournalStep = Pick<Step, "seq" | "instructions" | "inputs" | "calls">;
export type StepCounters = Pick<Step, "seq" | "consoleEnd" | "callEnd">;

/** The steps with `after < seq <= last`. */
export interface StepRange {
  after: number;
  last: number;
}

/** Filing writes a page for each session concerned, so these bound how long it takes. */
const FILE_AFTER = { steps: 1024, sessions: 128 };

const IN_RANGE = "session = ?1 AND seq > ?2 AND seq <= ?3";

/** The steps that meet `condition`, filed or not. */
function stepsWhere(condition: string, filedCondition = "true"): string {
  return `(SELECT * FROM steps WHERE ${condition} AND ${filedCondition}
    UNION ALL SELECT * FROM recent_steps WHERE ${condition})`;
}

/** Looks back from the newest step, so that reading the end of a long history is quick. */
function afterLastWhere(condition: string): string {
  return `seq > ifnull((SELECT seq FROM steps WHERE ${condition} ORDER BY seq DESC LIMIT 1), 0)`;
}

/**
 * New steps go to the end of `recent_steps`, where a commit for many sessions writes one page and
 * not one for each. From there they are filed by session in `steps`.
 */
export class StepStore {
  readonly #insert: StatementSync;
  readonly #newest: StatementSync;
  readonly #journal: StatementSync;
  readonly #calls: StatementSync;
  readonly #output: StatementSync;
  readonly #prune: StatementSync[];
  readonly #recentSessions = new Set<number>();
  #recentSteps = 0;

  constructor(private readonly database: DatabaseSync) {
    this.#insert = database.prepare("INSERT INTO recent_steps VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)");
    this.#newest = database.prepare(`
      SELECT seq, console_end AS consoleEnd, call_end AS callEnd
      FROM ${stepsWhere("session = ?1", "seq = (SELECT max(seq) FROM steps WHERE session = ?1)")}
      ORDER BY seq DESC LIMIT 1`);
    this.#journal = database.prepare(
      `SELECT seq, instructions, inputs, calls FROM ${stepsWhere(IN_RANGE)} ORDER BY seq`,
    );
    const withCalls = stepsWhere(
      "session = ?1 AND seq <= ?3 AND call_end > ?4 AND first_call < ?5 AND +seq > ?2",
      afterLastWhere("session = ?1 AND seq <= ?3 AND (call_end <= ?4 OR seq <= ?2)"),
    );
    this.#calls = database.prepare(
      `SELECT first_call AS firstCall, calls FROM ${withCalls} WHERE calls NOT NULL ORDER BY seq`,
    );
    const withOutput = stepsWhere(
      "session = ?1 AND console_end > ?2",
      afterLastWhere("session = ?1 AND console_end <= ?2"),
    );
    this.#output = database.prepare(
      `SELECT unhex(group_concat(hex(output), '' ORDER BY seq)) AS bytes FROM ${withOutput}`,
    );
    this.#prune = ["steps", "recent_steps"].map((table) =>
      database.prepare(
        `DELETE FROM ${table} WHERE ${IN_RANGE} AND (console_end <= ?4 OR output IS NULL)`,
      )
    );
  }

  append(session: number, step: Step): void {
    const { seq, instructions, inputs, consoleEnd, output, firstCall, callEnd, calls } = step;
    this.#insert
      .run(session, seq, instructions, inputs, consoleEnd, output, firstCall, callEnd, calls);
    this.#recentSessions.add(session);
    this.#recentSteps++;
  }

  /** Call between transactions. Steps that cannot be filed stay readable where they are. */
  fileIfDue(): void {
    const sessions = this.#recentSessions;
    if (this.#recentSteps < FILE_AFTER.steps && sessions.size < FILE_AFTER.sessions) return;
    // One session's damaged page must not hold up the others' steps.
    if (!this.#file("")) sessions.forEach((session) => this.#file(`WHERE session = ${session}`));
    sessions.clear();
    this.#recentSteps = 0;
  }

  #file(where: string): boolean {
    const sql = `INSERT OR FAIL INTO steps SELECT * FROM recent_steps ${where} ORDER BY session;
      DELETE FROM recent_steps ${where}`;
    try {
      transaction(this.database, () => this.database.exec(sql));
      return true;
    } catch (error) {
      if (!isStorageError(error)) throw error;
      return false;
    }
  }

  newest(session: number): StepCounters | undefined {
    return this.#newest.get(session) as StepCounters | undefined;
  }

  journal(session: number, { after, last }: StepRange): JournalStep[] {
    return this.#journal.all(session, after, last) as JournalStep[];
  }

  /** The steps of `range` that hold any call with `from <= index < to`. */
  calls(
    session: number,
    { after, last }: StepRange,
    from: number,
    to: number,
  ): { firstCall: number; calls: string }[] {
    return this.#calls.all(session, after, last, from, to) as ReturnType<StepStore["calls"]>;
  }

  /** The console from offset `from` on, or from where its history now starts. */
  console(session: number, from: number): ConsoleOutput {
    const end = this.newest(session)?.consoleEnd ?? 0;
    const start = Math.min(end, Math.max(from, consoleStart(end)));
    const whole = this.#output.get(session, start)!.bytes as Uint8Array | null ?? new Uint8Array();
    const bytes = whole.slice(Math.max(0, whole.length - (end - start)));
    return { offset: end - bytes.length, bytes };
  }

  /** Deletes the steps of `range`, but for those that the console history still needs. */
  prune(session: number, { after, last }: StepRange, consoleEnd: number): void {
    if (last <= after) return;
    for (const prune of this.#prune) prune.run(session, after, last, consoleStart(consoleEnd));
  }
}

export function consoleStart(consoleEnd: number): number {
  return Math.max(0, consoleEnd - KEPT.consoleBytes);
}

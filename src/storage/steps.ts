import type { DatabaseSync, StatementSync } from "node:sqlite";
import { KEPT } from "./kept.ts";
import type { ConsoleOutput } from "./types.ts";
import { RecentSteps, type Share } from "./recent_steps.ts";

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

/** Every statement takes the session as ?1, and the rowids of its recent steps as ?2. */
const UNFILED = "rowid IN (SELECT value FROM json_each(?2))";
const IN_RANGE = "session = ?1 AND seq > ?3 AND seq <= ?4";

/** The steps that meet `condition`, filed or not. */
function stepsWhere(condition: string, filedCondition = "true"): string {
  return `(SELECT * FROM steps WHERE ${condition} AND ${filedCondition}
    UNION ALL SELECT * FROM recent_steps WHERE ${UNFILED} AND ${condition})`;
}

/** Looks back from the newest step, so that reading the end of a long history is quick. */
function afterLastWhere(condition: string): string {
  return `seq > ifnull((SELECT seq FROM steps WHERE ${condition} ORDER BY seq DESC LIMIT 1), 0)`;
}

/** Reads and writes the steps of one worker's sessions. */
export class StepStore {
  readonly #recent: RecentSteps;
  readonly #newest: StatementSync;
  readonly #journal: StatementSync;
  readonly #calls: StatementSync;
  readonly #output: StatementSync;
  readonly #prune: StatementSync[];

  constructor(database: DatabaseSync, share: Share) {
    this.#recent = new RecentSteps(database, share);
    this.#newest = database.prepare(`
      SELECT seq, console_end AS consoleEnd, call_end AS callEnd
      FROM ${stepsWhere("session = ?1", "seq = (SELECT max(seq) FROM steps WHERE session = ?1)")}
      ORDER BY seq DESC LIMIT 1`);
    this.#journal = database.prepare(
      `SELECT seq, instructions, inputs, calls FROM ${stepsWhere(IN_RANGE)} ORDER BY seq`,
    );
    const withCalls = stepsWhere(
      "session = ?1 AND seq <= ?4 AND call_end > ?5 AND first_call < ?6 AND +seq > ?3",
      afterLastWhere("session = ?1 AND seq <= ?4 AND (call_end <= ?5 OR seq <= ?3)"),
    );
    this.#calls = database.prepare(
      `SELECT first_call AS firstCall, calls FROM ${withCalls} WHERE calls NOT NULL ORDER BY seq`,
    );
    const withOutput = stepsWhere(
      "session = ?1 AND console_end > ?3",
      afterLastWhere("session = ?1 AND console_end <= ?3"),
    );
    this.#output = database.prepare(
      `SELECT unhex(group_concat(hex(output), '' ORDER BY seq)) AS bytes FROM ${withOutput}`,
    );
    const unneeded = `${IN_RANGE} AND (console_end <= ?5 OR output IS NULL)`;
    this.#prune = [`steps WHERE ?2 NOT NULL`, `recent_steps WHERE ${UNFILED}`]
      .map((rows) => database.prepare(`DELETE FROM ${rows} AND ${unneeded}`));
  }

  append(session: number, step: Step): void {
    const { seq, instructions, inputs, consoleEnd, output, firstCall, callEnd, calls } = step;
    this.#recent.append(
      session,
      seq,
      instructions,
      inputs,
      consoleEnd,
      output,
      firstCall,
      callEnd,
      calls,
    );
  }

  fileIfDue(): void {
    this.#recent.fileIfDue();
  }

  newest(session: number): StepCounters | undefined {
    return this.#newest.get(...this.#keys(session)) as StepCounters | undefined;
  }

  journal(session: number, { after, last }: StepRange): JournalStep[] {
    return this.#journal.all(...this.#keys(session), after, last) as JournalStep[];
  }

  /** The steps of `range` that hold any call with `from <= index < to`. */
  calls(
    session: number,
    { after, last }: StepRange,
    from: number,
    to: number,
  ): { firstCall: number; calls: string }[] {
    return this.#calls.all(...this.#keys(session), after, last, from, to) as ReturnType<
      StepStore["calls"]
    >;
  }

  /** The console from offset `from` on, or from where its history now starts. */
  console(session: number, from: number): ConsoleOutput {
    const end = this.newest(session)?.consoleEnd ?? 0;
    const start = Math.min(end, Math.max(from, consoleStart(end)));
    const whole = this.#output.get(...this.#keys(session), start)!.bytes as Uint8Array | null ??
      new Uint8Array();
    const bytes = whole.slice(Math.max(0, whole.length - (end - start)));
    return { offset: end - bytes.length, bytes };
  }

  /** Deletes the steps of `range`, but for those that the console history still needs. */
  prune(session: number, { after, last }: StepRange, consoleEnd: number): void {
    if (last <= after) return;
    for (const prune of this.#prune) {
      prune.run(...this.#keys(session), after, last, consoleStart(consoleEnd));
    }
  }

  #keys(session: number): [number, string] {
    return [session, this.#recent.rowidsOf(session)];
  }
}

export function consoleStart(consoleEnd: number): number {
  return Math.max(0, consoleEnd - KEPT.consoleBytes);
}

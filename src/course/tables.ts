import type { DatabaseSync, SQLInputValue, StatementSync } from "node:sqlite";
import { flushDatabase, statementCache, transaction } from "../storage/mod.ts";

/** The database, with each statement prepared once. A NULL comes back as null. */
export class Tables {
  readonly #prepared: (sql: string) => StatementSync;

  constructor(private readonly database: DatabaseSync) {
    this.#prepared = statementCache(database);
  }

  all<Row>(sql: string, ...values: SQLInputValue[]): Row[] {
    return this.#prepared(sql).all(...values).map((row) => ({ ...row }) as Row);
  }

  get<Row>(sql: string, ...values: SQLInputValue[]): Row | undefined {
    return this.all<Row>(sql, ...values)[0];
  }

  /** Returns the id of the row that it inserted, if it did. */
  run(sql: string, ...values: SQLInputValue[]): number {
    return this.together(() => Number(this.#prepared(sql).run(...values).lastInsertRowid));
  }

  together<T>(work: () => T): T {
    return this.database.isTransaction ? work() : transaction(this.database, work);
  }

  /** Like `together`, and resolves once the change would outlast a power cut. */
  async durably<T>(work: () => T): Promise<T> {
    const result = this.together(work);
    await flushDatabase(this.database);
    return result;
  }
}

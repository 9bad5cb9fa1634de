interface Job {
  key: unknown;
  start(): void;
}

/** Owners in the order of their turns, each with their jobs, oldest first. */
type Line = Map<string, Job[]>;

export interface JobOptions {
  /** A job in a later line yields to those in an earlier one. */
  line?: number;
  /** By which `place` finds it. */
  key?: unknown;
}

/** Runs jobs so that their owners take turns, with one under way each. */
export class Turns {
  readonly #lines: Line[];
  readonly #running = new Map<string, Job>();

  /** For each line, how many jobs may be under way before it has to wait. */
  constructor(private readonly atOnce: number[] = [Infinity]) {
    this.#lines = atOnce.map(() => new Map());
  }

  run<T>(owner: string, work: () => Promise<T>, { line = 0, key }: JobOptions = {}): Promise<T> {
    const turn = Promise.withResolvers<void>();
    const jobs = this.#lines[line].get(owner) ?? [];
    jobs.push({ key, start: turn.resolve });
    this.#lines[line].set(owner, jobs);
    this.#advance();
    return turn.promise.then(work).finally(() => this.#endTurn(owner));
  }

  isRunning(owner: string, key: unknown): boolean {
    return this.#running.get(owner)?.key === key;
  }

  /** From 1, counting those under way. Undefined for a job that is not here. */
  place(owner: string, key: unknown): number | undefined {
    if (this.isRunning(owner, key)) return [...this.#running.keys()].indexOf(owner) + 1;
    let ahead = this.#running.size;
    for (const line of this.#lines) {
      const round = line.get(owner)?.findIndex((job) => job.key === key) ?? -1;
      let rounds = round < 0 ? Infinity : round + 1;
      for (const [other, jobs] of line) {
        ahead += Math.min(jobs.length, rounds);
        if (other === owner && round >= 0) rounds--;
      }
      if (round >= 0) return ahead;
    }
  }

  #advance(): void {
    for (const [index, line] of this.#lines.entries()) {
      for (const [owner, jobs] of line) {
        if (this.#running.size >= this.atOnce[index]) return;
        if (this.#running.has(owner)) continue;
        const job = jobs.shift()!;
        if (jobs.length === 0) line.delete(owner);
        this.#running.set(owner, job);
        job.start();
      }
    }
  }

  #endTurn(owner: string): void {
    this.#running.delete(owner);
    for (const line of this.#lines) {
      const jobs = line.get(owner);
      if (line.delete(owner)) line.set(owner, jobs!);
    }
    this.#advance();
  }
}

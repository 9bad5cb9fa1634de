import type { Report } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import { GRADER_LIMITS } from "../judge/mod.ts";
import type { Job, Reply } from "./worker.ts";

/** The near end of a worker that grades one kernel at a time. */
export class JudgeThread {
  readonly #worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  #waiting: PromiseWithResolvers<Report | undefined> | undefined;
  #endedBy: LabError | undefined;
  #timedOut = false;

  constructor() {
    this.#worker.onmessage = ({ data }: MessageEvent<Reply>): void => {
      if ("report" in data) return this.#waiting?.resolve(data.report);
      this.#waiting?.reject(LabError.from(data.error));
    };
    this.#worker.onerror = (event: ErrorEvent): void => {
      event.preventDefault();
      this.end(failed(`failed (${event.message})`));
    };
  }

  get hasEnded(): boolean {
    return this.#endedBy !== undefined;
  }

  get timedOut(): boolean {
    return this.#timedOut;
  }

  async grade(job: Job): Promise<Report | undefined> {
    if (this.#endedBy) throw this.#endedBy;
    const { seconds } = GRADER_LIMITS;
    const timer = setTimeout(() => {
      this.#timedOut = true;
      this.end(failed(`gave no answer in ${seconds} s`));
    }, seconds * 1000);
    this.#waiting = Promise.withResolvers();
    this.#worker.postMessage(job);
    try {
      return await this.#waiting.promise;
    } finally {
      clearTimeout(timer);
    }
  }

  /** Fails the grade in progress, and any later one, with `reason`. */
  end(reason: LabError): void {
    this.#endedBy ??= reason;
    this.#waiting?.reject(reason);
    this.#worker.terminate();
  }
}

function failed(what: string): LabError {
  const message = `The grader ${what}, so this submission has no grade. Hand it in again.`;
  return new LabError("unavailable", "grader_failed", message);
}

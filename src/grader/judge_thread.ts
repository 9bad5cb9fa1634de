import type { Text } from "../api/mod.ts";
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
      this.end(failed({ en: `failed (${event.message})`, zh: `出错（${event.message}）` }));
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
      this.end(
        failed({ en: `gave no answer in ${seconds} s`, zh: `在 ${seconds} 秒内没有给出结果` }),
      );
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

function failed(what: Text): LabError {
  return new LabError("unavailable", "grader_failed", {
    en: `The grader ${what.en}, so this submission has no grade. Hand it in again.`,
    zh: `评测程序${what.zh}，所以这次提交没有成绩。请重新提交。`,
  });
}

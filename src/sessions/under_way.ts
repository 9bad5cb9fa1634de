import { checkRetry } from "./errors.ts";
import type { Retry } from "./protocol.ts";

/** Lets a repeat wait for the first request with its key, whose answer is not stored yet. */
export class UnderWay<Answer> {
  readonly #byKey = new Map<string, { digest: string; answer: Promise<Answer> }>();

  join(retry: Retry, work: () => Promise<Answer>): Promise<Answer> {
    const first = this.#byKey.get(retry.key);
    if (first) checkRetry(retry, first.digest);
    if (first) return first.answer;
    const answer = work().finally(() => this.#byKey.delete(retry.key));
    this.#byKey.set(retry.key, { digest: retry.digest, answer });
    return answer;
  }
}

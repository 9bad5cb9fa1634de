// A thread that grades one kernel at a time.
import type { Report } from "../api/mod.ts";
import { type ErrorData, LabError } from "../errors.ts";
import { describeFault, loadExercise } from "../exercises/mod.ts";
import { GRADER_LIMITS } from "../judge/mod.ts";
import { gradeKernel } from "./scoring.ts";

export interface Job {
  image: Uint8Array;
  /** The URL of the exercise's folder. */
  folder: string;
  fromSource: boolean;
  /** Shared with the grader: how many wait for this thread. A long grade gives way to them. */
  waiting?: Int32Array;
}

export type Reply =
  | { report: Report | undefined }
  | { error: ErrorData };

class GiveWay {}

/** The author may have edited its files since the start, and that is no mistake of a submission. */
function asOurFault(error: unknown): never {
  if (!(error instanceof LabError)) throw error;
  throw new LabError("unavailable", error.code, {
    en: `The exercise can no longer be loaded. ${error.text.en}`,
    zh: `这道题现在无法加载，这不是所提交代码的问题，请告知助教。${error.text.zh}`,
  });
}

const scope = self as unknown as {
  onmessage(event: MessageEvent<Job>): void;
  postMessage(reply: Reply): void;
};

scope.onmessage = async ({ data: { image, folder, fromSource, waiting } }): Promise<void> => {
  const beforeStep = (instructions: number): void => {
    const isLong = instructions > GRADER_LIMITS.quickInstructions;
    if (isLong && waiting && Atomics.load(waiting, 0) > 0) throw new GiveWay();
  };
  try {
    const exercise = await loadExercise(new URL(folder)).catch(asOurFault);
    scope.postMessage({ report: gradeKernel(image, { exercise, fromSource, beforeStep }) });
  } catch (error) {
    if (error instanceof GiveWay) return scope.postMessage({ report: undefined });
    // Anything else leaves this thread's machines in doubt, so it ends the worker.
    if (!(error instanceof LabError)) throw new Error(describeFault(error), { cause: error });
    scope.postMessage({ error: error.toData() });
  }
};

import { LabError } from "../errors.ts";
import { checkRetry, damaged } from "../storage/mod.ts";

export { checkRetry, damaged };

export function noSuchSession(): LabError {
  return new LabError(
    "not_found",
    "no_session",
    {
      en: "There is no such session: it was deleted, it expired, or the link is wrong. " +
        "Create one with POST /api/sessions.",
      zh: "会话不存在：它已被删除或已过期，或者链接有误。请新建会话。",
    },
  );
}

/** Whether a machine is still sound after `error`. Out of memory, it stops in mid-instruction. */
export function isRefusal(error: unknown): error is LabError {
  return error instanceof LabError && error.code !== "out_of_memory";
}

export function parseStored<T>(text: string): T {
  try {
    return JSON.parse(text);
  } catch {
    throw damaged({
      en: "one of its records is not readable",
      zh: "有一条记录无法读取",
    });
  }
}

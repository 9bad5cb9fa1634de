// How a call ends, and the findings that contracts share.
import type { Race } from "../../api/mod.ts";
import { hex } from "../../hex.ts";
import { type Finding, finding } from "../../mos/mod.ts";
import type { Lab } from "../recipe.ts";

export interface ContractFinding extends Finding {
  /** It leaves a kernel that works, so it counts only where its function is being judged. */
  minor?: true;
  /** Does what the function should have done, so that a trace can see whether that was all. */
  mend?(): void;
  /** It lies in the arguments, so the caller answers for it. */
  ofCaller?: true;
  /** The lab that it belongs to, if not that of its function. */
  lab?: Lab;
  /** The machine's count of instructions when the call at fault began, if a trace has seen that. */
  calledAt?: number;
  /** The machine has just run it, as one call. */
  race?: Race;
}

export interface End {
  /**
   * A call has "switched" when it has reached `env_pop_tf`, and "arrived" at its contract's `until`.
   * One that relays is also checked while it is "calling". The last two are for `runEnv`.
   */
  how: "returned" | "switched" | "arrived" | "panicked" | "calling" | "waiting" | "exited";
  value: number;
  /** The function is the one that the step judges, so its minor findings are worth looking for. */
  judged?: boolean;
  /** The calls that it made, where all of them were traced. */
  inner?: InnerCall[];
}

export interface InnerCall {
  address: number;
  args: number[];
  value?: number;
  inner: InnerCall[];
}

/** The first finding is the one that is reported, so a check may rely on those before it. */
export type Check = (end: End) => Iterable<ContractFinding | false | undefined>;

export const E_BAD_ENV = -2;
export const E_INVAL = -3;
export const E_NO_MEM = -4;
export const E_NO_SYS = -5;
export const E_IPC_NOT_RECV = -7;

const ERRORS = `UNSPECIFIED BAD_ENV INVAL NO_MEM NO_SYS NO_FREE_ENV IPC_NOT_RECV NO_DISK MAX_OPEN
  NOT_FOUND BAD_PATH FILE_EXISTS NOT_EXEC`.split(/\s+/);

/** An error that a call must give, and why. */
export type Refusal = [error: number, en: string, zh: string];

export const NO_PAGE: Refusal = [E_NO_MEM, "no page is free", "没有空闲页"];

export function minor(found: Finding | false | undefined): ContractFinding | undefined {
  return found ? { ...found, minor: true } : undefined;
}

export function mendable(
  found: Finding | false | undefined,
  mend: () => void,
): ContractFinding | undefined {
  return found ? { ...found, mend } : undefined;
}

export function showResult(value: number): string {
  const error = ERRORS[-value - 1];
  return error ? `-E_${error}` : showNumber(value);
}

export function showNumber(value: number): string {
  return Math.abs(value) < 256 ? String(value) : hex(value);
}

/** `what` is C, such as "e->env_pri". */
export function differs(
  rule: string,
  what: string,
  found: number,
  due: number,
): Finding | undefined {
  if (found === due) return undefined;
  const [is, not] = [found, due].map(showNumber);
  return finding(rule, `left ${what} at ${is}, not ${not}`, `使 ${what} 为 ${is}，应为 ${not}`);
}

export function applying(...refusals: (Refusal | false | undefined)[]): Refusal[] {
  return refusals.filter((refusal) => !!refusal);
}

/** Any of the refusals will do. Without one, the call must give `success`. */
export function wrongResult(end: End, refusals: Refusal[] = [], success = 0): Finding | undefined {
  if (end.how !== "returned") return finding("result", "did not return", "没有返回");
  const found = showResult(end.value);
  if (refusals.length === 0) {
    const due = showResult(success);
    if (end.value === (success | 0)) return undefined;
    return finding("result", `returned ${found}, not ${due}`, `返回了 ${found}，应为 ${due}`);
  }
  if (refusals.some(([error]) => error === end.value)) return undefined;
  const [[error, en, zh]] = refusals;
  return finding(
    error === E_NO_MEM ? "shortage" : "refusal",
    `returned ${found}, but must return ${showResult(error)} when ${en}`,
    `返回了 ${found}，应为 ${showResult(error)}（${zh}）`,
  );
}

/** The first place where `found` is not `due`, counted from `start`. */
export function wrongBytes(
  rule: string,
  start: number,
  found: Uint8Array,
  due: Uint8Array,
): Finding | undefined {
  let at = 0;
  while (at < due.length && found[at] === due[at]) at++;
  if (at === due.length) return undefined;
  const place = hex(start + at);
  if (at >= found.length) return finding(rule, `left ${place} unmapped`, `没有映射 ${place}`);
  const [is, not] = [found[at], due[at]].map((byte) => `0x${byte.toString(16).padStart(2, "0")}`);
  return finding(
    rule,
    `left the byte at ${place} as ${is}, not ${not}`,
    `使 ${place} 处的字节为 ${is}，应为 ${not}`,
  );
}

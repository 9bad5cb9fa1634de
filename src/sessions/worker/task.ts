/** Work that yields now and then, so that the worker's other sessions get their turns. */
export type Task<Result = void> = Generator<void, Result, void>;

/** Instructions between two looks at the clock: well under a millisecond of compiled code. */
export const SLICE_INSTRUCTIONS = 100_000;
/** A kernel that boots within this many instructions is up when the request is answered. */
export const BOOT_INSTRUCTIONS = 30_000_000;

export function isTask(value: unknown): value is Task<unknown> {
  return typeof (value as Partial<Task> | undefined)?.next === "function";
}

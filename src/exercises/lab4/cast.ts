// How lab 4's steps name envs and ids.
import { type Env, envNamed, type Field, field, type Kernel, switchTo, text } from "moslab";

/** Added to an id, this makes it that of another life of the same Env. */
const ANOTHER_LIFE = 1 << 24;

const NAMES = [...field.ENV_NAMES, "forked"];

export const by = field.oneOf(NAMES, text("The env that makes the call", "发起调用的进程"));

export function idField(whose: { en: string; zh: string }): Field<string> {
  return field.oneOf(["0", ...NAMES, "stale_id", "unused_id"], whose);
}

export const env = idField(text("The env whose id is passed", "传入哪个进程的 id"));

/** Makes `by` current, once all that are named exist, and gives their ids. */
export function calledBy(kernel: Kernel, by: string, ...named: string[]): number[] {
  const caller = envNamed(kernel, by);
  const ids = named.map((name) => idOf(kernel, caller, name));
  switchTo(kernel, by);
  return ids;
}

function idOf(kernel: Kernel, caller: Env, name: string): number {
  if (name === "0") return 0;
  if (name === "stale_id") return caller.id + ANOTHER_LIFE;
  if (name === "unused_id") return kernel.envs.count - 1 + ANOTHER_LIFE;
  return envNamed(kernel, name).id;
}

/** A call as C spells it, and who makes it. */
export function spelled(by: string, name: string, ...args: (string | number)[]): string {
  return `${name}(${args.join(", ")}) in env ${by}`;
}

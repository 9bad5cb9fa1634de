// The calls under way in any env, whether it runs or not.
import { type Context, isKernelAddress, type StackFrame, stackOf, unwind } from "../debug/mod.ts";
import type { Env, Envs } from "./envs.ts";
import { isDirectory } from "./page_tables.ts";
import type { MosTarget } from "./target.ts";

const REGISTER_COUNT = 32;

/** Its user frames, innermost first. With `saved`, even the current env is read from its `env_tf`. */
export function userStackOf(target: MosTarget, envs: Envs, env: Env, saved = false): StackFrame[] {
  if (!isDirectory(env.pgdir)) return [];
  if (!saved && envs.current()?.index === env.index) {
    const frames = stackOf(target).filter(({ pc }) => !isKernelAddress(pc));
    if (frames.length > 0) return frames;
  }
  const context = savedContext(envs, env);
  return context ? unwind(target.within(env.pgdir), context) : [];
}

function savedContext(envs: Envs, { index }: Env): Context | undefined {
  if (!envs.struct.has("env_tf.cp0_epc")) return undefined;
  const length = envs.struct.has(`env_tf.regs[${REGISTER_COUNT - 1}]`) ? REGISTER_COUNT : 0;
  return {
    pc: envs.read(index, "env_tf.cp0_epc"),
    registers: Array.from({ length }, (_, i) => envs.read(index, `env_tf.regs[${i}]`)),
  };
}

// Lab 4: from a program's call to the kernel's function, and from an id to an env.
import { hex } from "../../hex.ts";
import { type Env, ENV_FREE, type Finding, finding, isRam } from "../../mos/mod.ts";
import {
  applying,
  type Contract,
  type Contracts,
  differs,
  E_BAD_ENV,
  E_NO_SYS,
  type Kernel,
  type Refusal,
  showNumber,
  wrongResult,
} from "../trees/mod.ts";

/** What `envid2env` must make of `id`. */
export function lookUp(kernel: Kernel, id: number, checks = true): { env: Env; refusal?: Refusal } {
  const caller = kernel.current!;
  const env = id === 0 ? caller : kernel.envs.at(id % kernel.envs.count);
  if (id !== 0 && (env.status === ENV_FREE || env.id !== id)) {
    return {
      env,
      refusal: [E_BAD_ENV, `no env has the id ${hex(id)}`, `没有进程的 id 是 ${hex(id)}`],
    };
  }
  const isOwn = env.index === caller.index ||
    kernel.envs.read(env.index, "env_parent_id") === caller.id;
  if (isOwn || !checks) return { env };
  const en = "the env is neither the caller nor its child";
  return { env, refusal: [E_BAD_ENV, en, "目标进程既不是调用者也不是其子进程"] };
}

export function syscallCount({ image }: Kernel): number {
  image.address("syscall_table");
  return image.elf.symbol("syscall_table")!.size / 4;
}

function handlerOf(kernel: Kernel, number: number): number {
  return kernel.word(kernel.image.address("syscall_table") + 4 * number);
}

export function wrongArguments(found: number[], due: number[]): Finding | false {
  const index = due.findIndex((value, index) => found[index] !== value);
  const [is, not] = [found[index], due[index]].map((value) => showNumber(value ?? 0));
  return index >= 0 && finding(
    "arguments",
    `passed ${is} as argument ${index + 1} of the system call, not ${not}`,
    `把 ${is} 作为系统调用的第 ${index + 1} 个参数传入，应为 ${not}`,
  );
}

/** Given code, which is followed only to see what `do_syscall` gives it and takes from it. */
const FOLLOWED: Contract = { given: true, begin: () => () => [] };

export const SYSCALL_PATH: Contracts = {
  moslab_probe: FOLLOWED,
  sys_getenvid: FOLLOWED,
  sys_print_cons: FOLLOWED,
  sys_env_destroy: FOLLOWED,

  msyscall: {
    programs: "all",
    relays: true,
    begin: (kernel, [number, ...args]) =>
      function* ({ how, value, inner }) {
        if (!inner) return;
        const entered = inner.find(({ address }) => address === kernel.image.find("do_syscall"));
        const handler = entered?.inner.find(({ address }) => address === handlerOf(kernel, number));
        if (how === "calling") yield handler && wrongArguments(handler.args, args.slice(0, 5));
        if (how !== "returned") return;
        yield !entered &&
          finding("syscall", "returned without a system call", "没有发起系统调用就返回了");
        yield handler?.value !== undefined && wrongResult({ how, value }, [], handler.value);
      },
  },

  do_syscall: {
    relays: true,
    begin(kernel, [frame]) {
      const saved = (field: string): number => kernel.saved(field, frame);
      const [number, epc, sp] = ["regs[4]", "cp0_epc", "regs[29]"].map(saved);
      if (number >= syscallCount(kernel)) {
        const refusal: Refusal = [E_NO_SYS, "the number is no system call's", "系统调用号无效"];
        return (
          { how },
        ) => [how !== "calling" && wrongResult({ how, value: saved("regs[2]") | 0 }, [refusal])];
      }
      const address = handlerOf(kernel, number);
      const args = [5, 6, 7].map((index) => saved(`regs[${index}]`));
      args.push(kernel.word(sp + 16), kernel.word(sp + 20));
      return function* ({ how, inner }) {
        const handler = inner?.find((call) => call.address === address);
        if (how === "calling") yield handler && wrongArguments(handler.args, args);
        if (how !== "returned" || address === kernel.image.find("sys_set_trapframe")) return;
        yield differs("epc", "tf->cp0_epc", saved("cp0_epc"), epc + 4);
        const name = kernel.image.elf.locate(address).symbol ?? "";
        yield inner && !handler && name in kernel.contracts &&
          finding("dispatch", `did not call ${name}`, `没有调用 ${name}`);
        if (handler?.value === undefined) return;
        yield differs("result", "tf->regs[2]", saved("regs[2]"), handler.value >>> 0);
      };
    },
  },

  envid2env: {
    begin(kernel, [id, out, checks]) {
      if (!kernel.current || !isRam(out, 4)) return undefined;
      const { env, refusal } = lookUp(kernel, id, checks !== 0);
      return (end) => [
        wrongResult(end, applying(refusal)),
        !refusal && differs("result", "*penv", kernel.word(out), env.address),
      ];
    },
  },
};

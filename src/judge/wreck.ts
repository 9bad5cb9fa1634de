// Explains a call that never returned, at the line of the student's file that is to blame.
import { hex } from "../hex.ts";
import type { CallResult, Elf, Fault, Machine } from "../machine/mod.ts";
import { PAGE_SIZE, type Ram } from "../mos/mod.ts";
import { backtrace } from "./backtrace.ts";
import { type Finding, finding, type SourceLocation, type Text } from "./findings.ts";
import { UNSET_WORD } from "./limits.ts";

/** Where the guest was when the call was given up. */
export interface Wreck {
  outcome: "fault" | "hung" | "halted";
  pc: number;
  returnAddress: number;
  /** The words from the stack pointer up. */
  stack: number[];
  fault?: Pick<Fault, "cause" | "address">;
}

export interface Circumstances {
  /** The student's function that was called. All that is in its file is the student's too. */
  called?: string;
  /** The student's other functions. */
  functions?: readonly string[];
  /** The end of what the kernel has printed. */
  console?: string;
}

const LONGEST_PANIC = 200;
const STACK_BYTES = 2048;
/** The names of the values of Cause.ExcCode that a bad pointer or bad arithmetic leads to. */
const EXCEPTIONS: Record<number, string> = {
  2: "TLBL",
  3: "TLBS",
  4: "AdEL",
  5: "AdES",
  7: "DBE",
  9: "Bp",
  11: "CpU",
  13: "Tr",
};

export function wreckOfHostCall(result: Exclude<CallResult, { outcome: "returned" }>): Wreck {
  if (result.outcome !== "fault") return result;
  const { fault, stack } = result;
  return { outcome: "fault", pc: fault.pc, returnAddress: fault.returnAddress, stack, fault };
}

/** For a guest that has halted, crashed or run too long. `epc` is that register's earlier value. */
export function wreckOfGuest(machine: Machine, epc: number): Wreck {
  const bytes = machine.readVirtual(machine.getRegister("sp"), STACK_BYTES).slice();
  const stack = [...new Uint32Array(bytes.buffer, 0, bytes.length >> 2)];
  const crash = machine.crash ?? machine.warning;
  if (crash) {
    const fault = crash.kind === "exception_loop"
      ? crash.first ?? crash.fault
      : crash.kind === "stack_overflow"
      ? { ...crash, cause: "StackOverflow" }
      : crash.fault ?? { ...crash, cause: "NoCode" };
    return { outcome: "fault", pc: fault.pc, returnAddress: fault.returnAddress, stack, fault };
  }
  const { pc, cp0 } = machine.registers();
  const place = { pc, returnAddress: machine.getRegister("ra"), stack };
  if (!machine.halted) return { outcome: "hung", ...place };
  // A kernel answers an exception with a panic of its own, which is not the news.
  const cause = cp0.epc === epc ? undefined : EXCEPTIONS[(cp0.cause >> 2) & 31];
  if (!cause) return { outcome: "halted", ...place };
  return { outcome: "fault", ...place, pc: cp0.epc, fault: { cause, address: cp0.badVAddr } };
}

export function explainWreck(
  wreck: Wreck,
  elf: Elf,
  ram: Ram,
  { called, functions = [], console = "" }: Circumstances = {},
): Finding {
  const fileOf = (name?: string): string | undefined => {
    const address = name === undefined ? undefined : elf.symbol(name)?.address;
    return address === undefined ? undefined : elf.locate(address).file;
  };
  const ownFile = fileOf(called);
  const isNamed = ({ symbol = "" }: SourceLocation): boolean =>
    symbol === called || functions.includes(symbol);
  const isOwn = (frame: SourceLocation): boolean =>
    isNamed(frame) || (frame.file !== undefined && frame.file === ownFile);

  const frames = backtrace(wreck, elf, ram, isOwn);
  // Skips memset, _panic and the headers' inline functions, in favour of the line that called them.
  const location = frames.find(isOwn) ?? frames[0];
  const explanation = describeWreck(wreck, frames, describePlace(location, wreck.pc), console);
  return { ...explanation, location, frames, function: frames.find(isNamed)?.symbol };
}

export function describeWreck(
  { fault, outcome }: Wreck,
  frames: SourceLocation[],
  { en, zh }: Text,
  console: string,
): Finding {
  if (fault) {
    const what = describeFault(fault);
    return finding("fault", [], `${what.en} ${en}`, `${zh}${what.zh}`);
  }
  if (frames.some((frame) => frame.symbol === "_panic")) {
    const message = panicMessage(console);
    const said = message ? [`: "${message}"`, `：“${message}”`] : ["", ""];
    return finding("panic", [], `panicked ${en}${said[0]}`, `${zh}触发了 panic${said[1]}`);
  }
  return outcome === "halted"
    ? finding("halt", [], `halted the machine ${en}`, `${zh}使机器停机`)
    : finding(
      "hang",
      [],
      `never finished: it keeps looping ${en}`,
      `${zh}陷入死循环，始终没有结束`,
    );
}

/** MOS prints "panic at FILE:LINE (FUNCTION): MESSAGE", and some versions the registers after it. */
function panicMessage(console: string): string | undefined {
  const message = [...console.matchAll(/panic at \S+ \(\w*\): *\s*(.*)/g)].at(-1)?.[1].trim();
  return message && [...message].slice(0, LONGEST_PANIC).join("");
}

export function describePlace({ symbol = "", file, line }: SourceLocation, pc: number): Text {
  const source = file && line ? `${file}:${line}` : undefined;
  if (symbol && source) {
    return { en: `in ${symbol} (${source})`, zh: `在 ${symbol}（${source}）中` };
  }
  if (symbol) return { en: `in ${symbol}`, zh: `在 ${symbol} 中` };
  return { en: `at ${hex(pc)}`, zh: `在 ${hex(pc)} 处` };
}

function describeFault({ cause, address = 0 }: NonNullable<Wreck["fault"]>): Text {
  const access = /^(TLB|AdE)([LS])$/.exec(cause);
  if (access) {
    const verb = access[2] === "L" ? { en: "read", zh: "读取" } : { en: "wrote", zh: "写入" };
    const kind = describePointer(address, access[1] === "AdE");
    return {
      en: `${verb.en} ${hex(address)} through ${kind.en} pointer (${cause})`,
      zh: `通过${kind.zh}指针${verb.zh}了 ${hex(address)}（${cause}）`,
    };
  }
  switch (cause) {
    case "DBE":
      return {
        en: `used the address ${hex(address)}, where there is no memory,`,
        zh: `访问了没有内存的地址 ${hex(address)}`,
      };
    case "StackOverflow":
      return { en: "overflowed the stack", zh: "耗尽了栈空间" };
    case "CpU":
      return {
        en: "used floating point, which this CPU lacks,",
        zh: "使用了该 CPU 不支持的浮点运算",
      };
    case "NoCode":
      return { en: "jumped to memory that holds no code", zh: "跳转到了没有代码的内存" };
    case "Tr":
    case "Bp":
      return {
        en: `hit a trap (${cause}), as a division by zero does,`,
        zh: `触发了陷阱（${cause}），通常是除以零所致`,
      };
    default:
      return { en: `raised the exception ${cause}`, zh: `触发了 ${cause} 异常` };
  }
}

function describePointer(address: number, misaligned: boolean): Text {
  if (address < PAGE_SIZE) return { en: "a null", zh: "空" };
  if (Math.abs(address - UNSET_WORD) < PAGE_SIZE) {
    return { en: "an uninitialised", zh: "未初始化的" };
  }
  return misaligned ? { en: "a misaligned", zh: "未对齐的" } : { en: "a wild", zh: "无效" };
}

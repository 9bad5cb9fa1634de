// The words for a crash, on the console, on the page and in the judge's findings.
import type { Text } from "../api/mod.ts";
import { hex } from "../hex.ts";
import { describeLocation, type Elf, symbolWithOffset } from "./elf/mod.ts";
import { UNSET_WORD } from "./memory/call_stack.ts";
import type { Crash, Fault } from "./types.ts";

/** What went wrong in the guest, in one paragraph and as fields. Addresses are virtual, in hex. */
export interface Explanation {
  message: string;
  messages: Text;
  cause: string;
  /** The address that could not be read, written or run. */
  address?: string;
  pc: string;
  /** The code to look at: that at `pc`, or its caller if `pc` is not in the kernel's code. */
  symbol?: string;
  file?: string;
  line?: number;
}

type ExceptionLoop = Extract<Crash, { kind: "exception_loop" }>;
type Words = [en: string, zh: string];

const NULL_PAGE_END = 0x1000;
const USER_SPACE_END = 0x80000000;
/** A kernel stack that misses the code on its way down leaves kseg0 within this distance. */
const LARGEST_FRAME = 0x10000;

/** What each cause means; `@` stands for the address concerned. */
const MEANINGS: Record<string, Words> = {
  Int: ["an interrupt", "中断"],
  Mod: ["a write to the read-only page at @", "写入了只读的地址 @"],
  TLBL: ["a read of the unmapped address @", "读取了未映射的地址 @"],
  TLBS: ["a write to the unmapped address @", "写入了未映射的地址 @"],
  AdEL: ["a read of the misaligned or privileged address @", "读取了未对齐或无权访问的地址 @"],
  AdES: ["a write to the misaligned or privileged address @", "写入了未对齐或无权访问的地址 @"],
  IBE: ["a jump to @, where there is no memory", "跳转到了没有内存的地址 @"],
  DBE: ["an access to @, where there is no RAM or device", "访问了没有内存或设备的地址 @"],
  Sys: ["a system call", "系统调用"],
  Bp: ["a break instruction", "执行了 break 指令"],
  RI: ["an instruction that the 4Kc does not have", "执行了 4Kc 不支持的指令"],
  CpU: ["a floating-point or privileged instruction that is not available", "浮点或特权指令不可用"],
  Ov: ["a signed overflow", "有符号运算溢出"],
  Tr: ["a trap instruction, which is how gcc reports a division by zero", "陷阱指令，通常是除以零"],
  StackOverflow: [
    "a stack overflow, from endless recursion or a huge local variable",
    "栈溢出，通常是无限递归或局部变量过大",
  ],
  NoCode: ["a jump to memory that holds no code", "跳转到了没有代码的内存"],
};

const NO_REFILL: Words = [
  "does not put a valid entry for that address in the TLB",
  "没有为该地址填入有效的 TLB 表项",
];

/** What a handler has left undone if the same exception comes again. */
const OMISSIONS: Record<string, Words> = {
  TLBL: NO_REFILL,
  TLBS: NO_REFILL,
  Mod: ["does not make that page writable in the TLB", "没有把该页在 TLB 中改为可写"],
  Sys: ["does not move EPC past the syscall", "没有让 EPC 越过 syscall 指令"],
};

/** An exception and its meaning, such as "TLBS (a write to the unmapped address ...)". */
export function describeException(fault: Omit<Fault, "returnAddress">, elf?: Elf): Text {
  const { cause, pc, address } = fault;
  let [en, zh] = MEANINGS[cause] ?? ["an exception", "异常"];
  if (address !== undefined && address >>> 0 === pc >>> 0) {
    [en, zh] = [en.replace("a read of", "a jump to"), zh.replace("读取了", "跳转到了")];
  }
  const name = elf && address !== undefined && symbolWithOffset(elf.locate(address));
  const place = address === undefined ? "?" : hex(address) + (name ? ` <${name}>` : "");
  const hint = hintFor(fault);
  return {
    en: `${cause} (${en.replace("@", () => place)}${hint ? `; ${hint[0]}?` : ""})`,
    zh: `${cause}（${zh.replace("@", () => place)}${hint ? `，可能是${hint[1]}` : ""}）`,
  };
}

/** Explains one exception. */
export function explainFault(fault: Fault, elf: Elf): Explanation {
  const { en, zh } = faultAndPlace(fault, elf);
  return explanation([`The kernel faulted with ${en}.`, `内核${zh}。`], fault, elf);
}

/** Explains what seems to be wrong with a machine that runs on. */
export function explainWarning(warning: Crash, elf: Elf): Explanation {
  const explained = warning.kind === "exception_loop"
    ? explainLoop(["An exception keeps repeating", "同一个异常在反复发生"], warning, elf)
    : explainCrash(warning, elf);
  const more = "The kernel may yet get on, so it keeps running.";
  return followedBy(explained, [more, "内核也许还能继续，所以仍在运行。"]);
}

/** Explains why the machine can never make progress again. */
export function explainCrash(crash: Crash, elf: Elf): Explanation {
  if (crash.kind === "exception_loop") {
    return explainLoop(["An exception repeats forever", "同一个异常在反复发生"], crash, elf);
  }
  if (crash.kind === "stack_overflow") {
    const place = placeOf(crash.fault, elf);
    const en = `The stack overflowed at ${place.en}, and has run into the kernel's own code. ` +
      "Look for endless recursion or a huge local variable.";
    const zh = `在 ${place.zh} 处发生栈溢出，已覆盖到内核的代码。请检查无限递归或过大的局部变量。`;
    return explanation([en, zh], crash.fault, elf);
  }
  const { pc, returnAddress, fault } = crash;
  if (fault) {
    const en = `There is no exception handler at ${hex(pc)}.`;
    return followedBy(explainFault(fault, elf), [en, `${hex(pc)} 处没有异常处理程序。`]);
  }
  const noCode = { cause: "NoCode", pc, address: pc, returnAddress };
  const before = elf.locate(pc - 4);
  if (before.line !== undefined && elf.locate(pc).line === undefined) {
    const place = describeLocation(before);
    const en = `The kernel ran past its instruction at ${place}, after which there is no code. ` +
      "Is a jump or a return missing?";
    const zh = `内核越过了 ${place} 处的指令，其后没有代码。是不是少了一条跳转或返回指令？`;
    return explanation([en, zh], noCode, elf, before.address);
  }
  const en = `The kernel jumped to ${hex(pc)}, where there is no code.`;
  const zh = `内核跳转到了没有代码的 ${hex(pc)}。`;
  const jumped = explanation([en, zh], noCode, elf, callBefore(returnAddress));
  if (!isKnown(returnAddress, elf)) return jumped;
  const site = callSite(returnAddress, elf);
  return followedBy(jumped, [`The last call was at ${site}.`, `最后一次调用在 ${site}。`]);
}

function explainLoop(lead: Words, { fault, first }: ExceptionLoop, elf: Elf): Explanation {
  let handler = OMISSIONS[fault.cause] ?? ["does not remove its cause", "没有消除异常的起因"];
  if (first && first.pc !== fault.pc) {
    const { en, zh } = faultAndPlace(first, elf);
    handler = [`was entered by ${en}`, `之所以运行，是因为${zh}`];
  }
  const { en, zh } = faultAndPlace(fault, elf);
  const words: Words = [
    `${lead[0]}: ${en}. The handler ${handler[0]}.`,
    `${lead[1]}：${zh}。异常处理程序${handler[1]}。`,
  ];
  return explanation(words, fault, elf);
}

function faultAndPlace(fault: Fault, elf: Elf): Text {
  const [what, place] = [describeException(fault, elf), placeOf(fault, elf)];
  return { en: `${what.en} at ${place.en}`, zh: `在 ${place.zh} 处触发了 ${what.zh}` };
}

function hintFor({ address, pc }: Pick<Fault, "address" | "pc">): Words | undefined {
  if (address === undefined) return undefined;
  if (address >>> 0 < NULL_PAGE_END) return ["a null pointer", "空指针"];
  if (Math.abs((address >>> 0) - UNSET_WORD) < NULL_PAGE_END) {
    return ["an uninitialised pointer", "未初始化的指针"];
  }
  const below = USER_SPACE_END - (address >>> 0);
  const leftKseg0 = below > 0 && below <= LARGEST_FRAME && pc >>> 0 >= USER_SPACE_END;
  return leftKseg0 ? ["a stack overflow", "栈溢出"] : undefined;
}

function placeOf({ pc, returnAddress }: Fault, elf: Elf): Text {
  const place = describeLocation(elf.locate(pc));
  if (isKnown(pc, elf)) return { en: place, zh: place };
  if (isKnown(returnAddress, elf)) {
    const site = callSite(returnAddress, elf);
    return { en: `${hex(pc)}, after the call at ${site}`, zh: `${hex(pc)}（调用来自 ${site}）` };
  }
  if (pc >>> 0 < NULL_PAGE_END || pc >>> 0 >= USER_SPACE_END) return { en: place, zh: place };
  return { en: `${hex(pc)} in user space`, zh: `用户空间的 ${hex(pc)}` };
}

function explanation(
  [en, zh]: Words,
  { cause, pc, address, returnAddress }: Fault,
  elf: Elf,
  blamed: number = isKnown(pc, elf) ? pc : callBefore(returnAddress),
): Explanation {
  const { symbol, file, line } = elf.locate(blamed);
  return {
    message: en,
    messages: { en, zh },
    cause,
    ...address !== undefined && { address: hex(address) },
    pc: hex(pc),
    ...symbol && { symbol },
    ...file && { file, line },
  };
}

function followedBy(explained: Explanation, [en, zh]: Words): Explanation {
  const messages = { en: `${explained.message} ${en}`, zh: explained.messages.zh + zh };
  return { ...explained, message: messages.en, messages };
}

function isKnown(address: number, elf: Elf): boolean {
  return elf.locate(address).symbol !== undefined;
}

/** A call returns past its own delay slot. */
function callBefore(returnAddress: number): number {
  return returnAddress - 8;
}

function callSite(returnAddress: number, elf: Elf): string {
  return describeLocation(elf.locate(callBefore(returnAddress)));
}

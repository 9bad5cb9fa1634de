// Plain words, in both languages, for the tools' messages that do not tell a student what to do.
import type { Text } from "../api/mod.ts";
import { RAM_BYTES } from "../machine/mod.ts";
import { mebibytes, TOOLCHAIN_LIMITS } from "./limits.ts";
import { OUT_OF_STACK } from "./run_build.ts";

const { cpuSeconds, memoryBytes, outputBytes, productBytes } = TOOLCHAIN_LIMITS;

const runaway = (en: string, zh: string): Text => ({
  en: `${en}. Look for a macro or an #include that expands without end.`,
  zh: `${zh}。请检查是否有无限展开的宏或 #include。`,
});

export function tooMuchCode(limit: number = productBytes): Text {
  return {
    en: `The compiled code is larger than ${mebibytes(limit)}. Look for a huge initialised array.`,
    zh: `编译结果超过了 ${mebibytes(limit)}。请检查是否定义了带初值的巨大数组。`,
  };
}

export function hugeVariable(name: string, bytes: number): Text {
  const size = `${Math.round(bytes / 2 ** 20)} MiB`;
  return {
    en: `'${name}' takes ${size}, so the program does not fit in the board's ${
      mebibytes(RAM_BYTES)
    } of memory`,
    zh: `${name} 占用 ${size}，程序放不进开发板的 ${mebibytes(RAM_BYTES)} 内存。`,
  };
}

export const HUGE_GAP: Text = {
  en: `The linker script makes a file larger than ${mebibytes(outputBytes)}. Inside a section's ` +
    "braces, `. = N` leaves a gap of N bytes: set the address before the section.",
  zh: `链接脚本生成的文件超过了 ${mebibytes(outputBytes)}。在段的花括号里写 \`. = N\` ` +
    "会留出 N 字节的空隙：请在段之前设置地址。",
};

const LIMITS: [RegExp, Text][] = [
  [
    OUT_OF_STACK,
    runaway(
      "The code is nested so deeply that the compiler ran out of stack",
      "代码嵌套太深，编译器的栈不够用",
    ),
  ],
  [
    /CPU time limit exceeded/,
    runaway(
      `The compiler was stopped after ${cpuSeconds} s of CPU time`,
      `编译用时超过 ${cpuSeconds} 秒，已被终止`,
    ),
  ],
  [
    /out of memory allocating|memory exhausted/,
    runaway(
      `The compiler needed more than ${mebibytes(memoryBytes)} of memory`,
      `编译所需的内存超过了 ${mebibytes(memoryBytes)}`,
    ),
  ],
  [/File size limit exceeded|File too large/, tooMuchCode(outputBytes)],
];

export function explainLimit(output: string[]): Text | undefined {
  return LIMITS.find(([pattern]) => output.some((line) => pattern.test(line)))?.[1];
}

/** gcc's commonest messages. The first match counts. */
const IN_CHINESE: [RegExp, string][] = [
  [/^'(\w+)' undeclared.*did you mean '(\w+)'/, "$1 未声明，是不是想写 $2？"],
  [/^'(\w+)' undeclared/, "$1 未声明。"],
  [/^expected '(.)' before/, "这里缺少“$1”。"],
  [/^expected .* at end of input/, "文件意外结束，可能少了“}”。"],
  [/^expected .* before/, "语法错误，请检查此处或上一行是否漏了分号、括号。"],
  [/^implicit declaration of function '(\w+)'/, "函数 $1 未声明，请检查拼写和头文件。"],
  [/^unknown type name '(\w+)'/, "未知的类型 $1。"],
  [/^'(.+?)' has no member named '(\w+)'/, "$1 没有成员 $2。"],
  [/did you mean to use '->'/, "这是指针，应使用“->”访问成员。"],
  [/^invalid type argument of '->'/, "“->”左边不是指针，是不是漏了“&”？"],
  [/^too few arguments to function '(\w+)'/, "传给 $1 的参数太少。"],
  [/^too many arguments to function '(\w+)'/, "传给 $1 的参数太多。"],
  [/^macro "(\w+)" (requires|passed)/, "宏 $1 的参数个数不对。"],
  [/^conflicting types for '(\w+)'/, "$1 的类型与之前的声明不一致。"],
  [/^redefinition of '(\w+)'/, "$1 重复定义。"],
  [/incompatible pointer type/, "指针类型不匹配。"],
  [/makes (pointer from integer|integer from pointer)/, "混用了指针和整数。"],
  [/^unused variable '(\w+)'/, "变量 $1 没有用到。"],
  [/^'(\w+)' (is|may be) used uninitialized/, "$1 可能未初始化就被使用。"],
  [/^control reaches end of non-void function/, "函数的某条执行路径没有返回值。"],
  [/^suggest parentheses around assignment/, "条件里是赋值“=”，是不是想写“==”？"],
  [/^suggest parentheses/, "请注意运算符的优先级，建议加上括号。"],
  [/clause does not guard/, "缩进与实际的逻辑不符，可能漏了花括号。"],
  [/^(\S+): No such file/, "找不到 $1。"],
];

/** What follows a message: for which messages, whether only in a lone file, and the words. */
const HINTS: [RegExp, boolean, Text][] = [
  [/^'struct Page' has no member/, true, {
    en: " (if you added it to pmap.h, hand in the whole checkout)",
    zh: "如果是你在 pmap.h 里添加的，请上传整个代码仓库。",
  }],
  [/^'(memsize|freemem)' undeclared/, true, {
    en: " (it is private to pmap.c, so hand in that whole file)",
    zh: "它只在 pmap.c 内部可见，请提交完整的 pmap.c。",
  }],
  [/No such file or directory$|^file not found: |^can't open /, false, {
    en: ". The compiler sees only the kernel's headers and the files handed in: there is no C " +
      "library, and a header of your own must come with the checkout.",
    zh: "这里没有 C 标准库；自己的头文件请随代码仓库一起打包。",
  }],
];

const NOT_ASCII: Text = {
  en: "a character that is not ASCII stands outside any comment or string; " +
    "look for full-width punctuation or a curly quote",
  zh: "代码里有非 ASCII 字符，请检查是否误用了全角标点或全角空格。",
};

/** A string is the tool's own words, for which we have no Chinese. */
export function explainMessage(said: string, isLoneFile: boolean): Text | string {
  if (/^stray '\\[23]\d\d'/.test(said)) return NOT_ASCII;
  const message = said.replace(
    /\\U(000[0-9a-f]{5})/g,
    (_, code: string) => String.fromCodePoint(parseInt(code, 16)),
  );
  const [pattern, words = ""] = IN_CHINESE.find(([it]) => it.test(message)) ?? [];
  const zh = words.replace(/\$(\d)/g, (_, group) => pattern!.exec(message)![group]);
  const hint = HINTS.find(([it, onlyAlone]) => (isLoneFile || !onlyAlone) && it.test(message))?.[2];
  if (!zh && !hint) return message;
  return { en: message + (hint?.en ?? ""), zh: (zh || `${message}。`) + (hint?.zh ?? "") };
}

const LINK_ERROR = /(undefined|multiple) (?:references? to|definition of) `([^']+)'/;
const KERNEL_TOO_LARGE = /\bld(?:\.bfd)?: (the code and variables .*)/;
const REQUIRED_NAME = /symbol `([^']+)' (?:not defined|referenced in expression)/;

/** `symbol` is the name in the source `path` that the message is about. */
export function explainLinkError(
  line: string,
  path: string,
  required: string[],
): Text & { symbol?: string } | undefined {
  const [, problem, symbol] = LINK_ERROR.exec(line) ?? [];
  if (problem === "multiple") {
    return {
      en: `the kernel already defines '${symbol}'; rename yours, or make it static`,
      zh: `内核已经定义了 ${symbol}，请改名或加上 static。`,
      symbol,
    };
  }
  const missing = required.includes(symbol) ? symbol : REQUIRED_NAME.exec(line)?.[1];
  if (missing) {
    return {
      en: `${path} must define '${missing}', and not as static`,
      zh: `${path} 必须定义 ${missing}，且不能是 static。`,
    };
  }
  if (problem === "undefined" && /^__\w+[sd][if]\d$/.test(symbol)) {
    return {
      en: `undefined reference to '${symbol}': 64-bit division and some builtins need libgcc, ` +
        "which MOS does not link",
      zh: `${symbol} 没有定义。64 位除法等运算需要 libgcc，而 MOS 没有链接它。`,
    };
  }
  if (problem === "undefined") {
    return {
      en: `undefined reference to '${symbol}': neither ${path} nor the kernel defines it`,
      zh: `${symbol} 没有定义。`,
      symbol,
    };
  }
  const en = KERNEL_TOO_LARGE.exec(line)?.[1];
  return en ? { en, zh: "代码和变量太大，请检查是否定义了巨大的数组。" } : undefined;
}

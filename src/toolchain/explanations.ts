// Plain words for the tools' messages that do not tell a student what to do.
import { mebibytes, TOOLCHAIN_LIMITS } from "./limits.ts";
import { OUT_OF_STACK } from "./run_build.ts";
import type { SourceSubmission } from "./submission.ts";

const { cpuSeconds, memoryBytes, outputBytes } = TOOLCHAIN_LIMITS;
const RUNAWAY = "Look for a macro or an #include that expands without end.";

const LIMITS: [RegExp, string][] = [
  [OUT_OF_STACK, `The code is nested so deeply that the compiler ran out of stack. ${RUNAWAY}`],
  [
    /CPU time limit exceeded/,
    `The compiler was stopped after ${cpuSeconds} s of CPU time. ${RUNAWAY}`,
  ],
  [
    /out of memory allocating|memory exhausted/,
    `The compiler needed more than ${mebibytes(memoryBytes)} of memory. ${RUNAWAY}`,
  ],
  [
    /File size limit exceeded|File too large/,
    `The compiled code is larger than ${
      mebibytes(outputBytes)
    }. Look for a huge initialised array.`,
  ],
];

export function explainLimit(output: string[]): string | undefined {
  return LIMITS.find(([pattern]) => output.some((line) => pattern.test(line)))?.[1];
}

const NOT_VISIBLE = "The compiler sees only the kernel's headers and the files handed in: there " +
  "is no C library, and a header of your own must come with the checkout.";

export function explainMessage(message: string, { form }: SourceSubmission): string {
  if (form === "file" && message.startsWith("'struct Page' has no member")) {
    return `${message} (if you added it to pmap.h, hand in the whole checkout)`;
  }
  if (form === "file" && /^'(memsize|freemem)' undeclared/.test(message)) {
    return `${message} (it is private to pmap.c, so hand in that whole file)`;
  }
  if (/No such file or directory$|^file not found: |^can't open /.test(message)) {
    return `${message}. ${NOT_VISIBLE}`;
  }
  if (/^stray '\\[23]\d\d'/.test(message)) {
    return "a character that is not ASCII stands outside any comment or string; " +
      "look for full-width punctuation or a curly quote";
  }
  return message.replace(
    /\\U(000[0-9a-f]{5})/g,
    (_, code: string) => String.fromCodePoint(parseInt(code, 16)),
  );
}

const LINK_ERROR = /(undefined|multiple) (?:references? to|definition of) `([^']+)'/;
const LINKER_SCRIPT_ASSERTION = /\bld(?:\.bfd)?: (the code and variables .*)/;
const REQUIRED_NAME = /symbol `([^']+)' (?:not defined|referenced in expression)/;

/** `symbol` is the name in the submission that the message is about. */
export function explainLinkError(
  line: string,
  { path }: SourceSubmission,
  required: string[],
): { message: string; symbol?: string } | undefined {
  const [, problem, symbol] = LINK_ERROR.exec(line) ?? [];
  if (problem === "multiple") {
    const message = `the kernel already defines '${symbol}'; rename yours, or make it static`;
    return { message, symbol };
  }
  const missing = required.includes(symbol) ? symbol : REQUIRED_NAME.exec(line)?.[1];
  if (missing) return { message: `${path} must define '${missing}', and not as static` };
  if (problem === "undefined" && /^__\w+[sd][if]\d$/.test(symbol)) {
    const cause = "64-bit division and some builtins need libgcc, which MOS does not link";
    return { message: `undefined reference to '${symbol}': ${cause}` };
  }
  if (problem === "undefined") {
    const message = `undefined reference to '${symbol}': neither ${path} nor the kernel defines it`;
    return { message, symbol };
  }
  const message = LINKER_SCRIPT_ASSERTION.exec(line)?.[1];
  return message ? { message } : undefined;
}

import {
  bootFor,
  BUFFER_BYTES,
  CONVERSION,
  finding,
  formatted,
  hold,
  judgeCall,
  type Kernel,
  layoutCheck,
  notNow,
  outWord,
  quoted,
  quotedInC,
  RAM_BYTES,
  text,
  textField,
  treeOperation,
  UNSET_WORD,
} from "moslab";

/** The driver's buffer holds the arguments, then the texts, then what is printed. */
const TEXTS_AT = 512;
const PRINTED_AT = 2048;
const LONGEST_FIELD = 200;
/** Of text that is too long, this much more than is due shows the mistake. */
const SHOWN_EXCESS = 16;
const DONE = { how: "returned", value: 0, judged: true } as const;

interface Printing {
  format: string;
  values: string;
  [other: string]: unknown;
}

/** Each conversion of the format that takes an argument, with that argument as it was typed. */
function conversionsOf({ format, values }: Printing): { spelled: string; value: string }[] {
  const typed = values.split(",");
  return [...format.matchAll(CONVERSION)].filter(([, , , letter]) => letter !== "%")
    .map(([spelled], index) => ({ spelled, value: typed[index] ?? "" }));
}

/** A text for `s`, and otherwise a word. */
function argumentsOf(step: Printing): (string | number)[] {
  const isOpen = /%|[^ -~]/.test(step.format.replace(CONVERSION, "")) ||
    /%0\d*l?[cs]|%[-\dl]+%/.test(step.format.replaceAll("%%", "")) || /[^ -~]/.test(step.values);
  if (isOpen) {
    const rule = "Use ASCII, and conversions like %d, %-8s or %08lx. The rest is left open.";
    throw notNow(
      "bad_format",
      text(
        `The format ${quoted(step.format)} is not judged. ${rule}`,
        `不评测格式串 ${quoted(step.format)}。请只用 ASCII 字符和 %d、%-8s、%08lx 这样的转换。`,
      ),
    );
  }
  return conversionsOf(step).map(({ spelled, value }) => {
    if (spelled.endsWith("s")) return value;
    const number = spelled.endsWith("c") ? value.charCodeAt(0) : Number(value || NaN);
    if (Number.isInteger(number)) return number;
    throw notNow(
      "bad_format",
      text(
        `The value ${quoted(value)} does not suit ${spelled}.`,
        `${quoted(value)} 不能用于 ${spelled}。`,
      ),
    );
  });
}

function print(kernel: Kernel, format: string, values: (string | number)[]): string {
  const buffer = kernel.image.address("moslab_buffer");
  let free = buffer + TEXTS_AT;
  const placed = (string: string): number => {
    kernel.setBytes(free, new TextEncoder().encode(`${string}\0`));
    free += string.length + 1;
    return free - string.length - 1;
  };
  const words = values.map((value) => typeof value === "string" ? placed(value) : value);
  [...words, UNSET_WORD].forEach((word, index) => kernel.setWord(buffer + 4 * index, word));
  const context = outWord(kernel);
  kernel.setWord(context, buffer + PRINTED_AT);
  kernel.setWord(context + 4, buffer + BUFFER_BYTES);
  judgeCall(kernel, "vprintfmt", [
    kernel.image.address("moslab_sink"),
    context,
    placed(format),
    buffer,
  ]);
  const length = Math.min(Math.max(0, kernel.word(context) - buffer - PRINTED_AT), BUFFER_BYTES);
  return String.fromCharCode(...kernel.bytes(buffer + PRINTED_AT, length));
}

export const OPERATIONS = {
  layout: treeOperation({
    function: "kernel.lds",
    summary: text("Looks at where the sections were linked", "检查各个节的链接地址"),
    fields: {},
    describe: () => "kernel.lds",
    run: (_, kernel) => void hold("kernel.lds", layoutCheck(kernel), DONE),
  }),

  start: treeOperation({
    function: "_start",
    summary: text(
      "Runs from the entry to mips_init, over a dirty bss",
      "从入口运行到 mips_init，bss 中事先写有垃圾",
    ),
    fields: {},
    describe: () => "_start",
    run(_, kernel) {
      bootFor(kernel, "_start");
      kernel.setBytes(
        kernel.image.address("moslab_buffer"),
        new Uint8Array(BUFFER_BYTES).fill(0xa5),
      );
      judgeCall(kernel, "_start", [2, 0x80002000, 0x80002008, RAM_BYTES], {
        registers: { sp: 0x80001fc0 },
      });
    },
  }),

  vprintfmt: treeOperation<Printing>({
    function: "vprintfmt",
    summary: text(
      "Formats, and joins what the callback is given",
      "格式化，并拼接回调函数收到的内容",
    ),
    fields: {
      format: textField(LONGEST_FIELD / 4, {
        description: text("The format", "格式串"),
        example: "%-5d|%s",
      }),
      values: textField(LONGEST_FIELD, {
        description: text("Its arguments, between commas", "各个参数，以逗号分隔"),
        example: "42,text",
        default: "",
      }),
    },
    describe(step) {
      const values = conversionsOf(step).map(({ spelled, value }) =>
        spelled.endsWith("s") ? JSON.stringify(value) : spelled.endsWith("c") ? `'${value}'` : value
      );
      return `vprintfmt(${[JSON.stringify(step.format), ...values].join(", ")})`;
    },
    run(step, kernel) {
      const values = argumentsOf(step);
      const printed = print(kernel, step.format, values);
      const due = formatted(step.format, () => values.shift()!);
      const is = quotedInC(printed.slice(0, due.length + SHOWN_EXCESS)) +
        (printed.length > due.length + SHOWN_EXCESS ? "..." : "");
      const wrong = finding(
        "text",
        `printed ${is}, not ${quotedInC(due)}`,
        `输出了 ${is}，应为 ${quotedInC(due)}`,
      );
      hold("vprintfmt", () => [printed !== due && wrong], DONE);
      return { printed };
    },
    simpler(step) {
      const all = conversionsOf(step);
      const runs = [1, 2].filter((length) => length < all.length)
        .flatMap((length) =>
          all.slice(length - 1).map((_, start) => all.slice(start, start + length))
        );
      return runs.map((run) => ({
        format: run.map(({ spelled }) => spelled).join("|"),
        values: run.map(({ value }) => value).join(","),
      }));
    },
  }),
};

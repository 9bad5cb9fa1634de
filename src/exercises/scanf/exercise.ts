// Formatted input: the lab 1 extra exam of 2024.
import {
  bootTo,
  defineTreeExercise,
  type End,
  field,
  type Finding,
  finding,
  hold,
  homeworkUpTo,
  judgeCall,
  type Kernel,
  notNow,
  outWord,
  quotedInC,
  setUp,
  type Step,
  text,
  textField,
  treeOperation,
  wrongResult,
} from "moslab";

type Reading = { format: string; input: string; count: number };

/** The driver's buffer holds the pointers, the format, the input, and a cell for each conversion. */
const AT = { format: 64, input: 128, cells: 512 };
const CELL_BYTES = 256;
const UNSET = "\xa5";
const ITEMS: Record<string, RegExp> = {
  d: /^-?0*\d{1,9}$/,
  x: /^-?0*[1-7]?[\da-f]{1,7}$/,
  c: /^[!-~]$/,
  s: /^[!-~]+$/,
};

/** Each conversion's letter, with the item that it is to read. */
function itemsOf({ format, input }: Reading, blanks: RegExp): [string, string][] {
  const letters = format.split("%").slice(1);
  const items = input.split(blanks).filter(Boolean);
  const fits = /^(%[dxcs]){1,6}$/.test(format) && items.length === letters.length &&
    letters.every((letter, index) => ITEMS[letter].test(items[index]));
  if (fits) return letters.map((letter, index) => [letter, items[index]]);
  throw notNow("bad_format", {
    en: "Give up to six of %d, %x, %c and %s, and one item for each. The rest is left open.",
    zh: "请给出至多六个 %d、%x、%c、%s，并为每个提供一项输入。其余情况题目不作规定。",
  });
}

function wrongCell(cell: Uint8Array, [letter, item]: string[], index: number): Finding | false {
  const bytes = String.fromCharCode(...cell);
  const [en, zh] = [
    `for conversion ${index + 1}, %${letter}`,
    `为第 ${index + 1} 个转换 %${letter} `,
  ];
  const wrong = (found: string, due: string): Finding | false =>
    found !== due &&
    finding("value", `stored ${found} ${en}, not ${due}`, `${zh}存入了 ${found}，应为 ${due}`);
  if (bytes === UNSET.repeat(CELL_BYTES)) {
    return finding("value", `stored nothing ${en}`, `没有${zh}存入任何值`);
  }
  const stored = bytes.replace(/\xa5+$/, "");
  if (letter === "c") return wrong(quotedInC(stored), quotedInC(item));
  if (letter === "s") {
    return wrong(quotedInC(stored.slice(0, item.length + 1)), quotedInC(`${item}\0`));
  }
  const number = new DataView(cell.buffer).getInt32(0, true);
  return wrong(`${number}`, `${parseInt(item, letter === "x" ? 16 : 10)}`);
}

/** Lays out the arguments, has `call` read, and judges what it stored. */
function read(
  kernel: Kernel,
  name: string,
  reading: Reading,
  call: (buffer: number, cells: number[]) => End,
): { value: number } {
  const items = itemsOf(reading, name === "scanf" ? /[ \t\r\n]/ : /[ \t\n]/);
  const buffer = kernel.image.address("moslab_buffer");
  const cells = items.map((_, index) => buffer + AT.cells + index * CELL_BYTES);
  for (const cell of cells) kernel.setBytes(cell, new Uint8Array(CELL_BYTES).fill(0xa5));
  kernel.setBytes(buffer + AT.format, new TextEncoder().encode(`${reading.format}\0`));
  const end = call(buffer, cells);
  hold(name, () => [
    ...cells.map((cell, index) => wrongCell(kernel.bytes(cell, CELL_BYTES), items[index], index)),
    reading.count === 1 && wrongResult(end, [], items.length),
  ], end);
  return { value: end.value };
}

function dropKeys(kernel: Kernel): void {
  for (let keys = kernel.machine.pendingInput; keys > 0; keys--) setUp(kernel, "scancharc", []);
}

const fields = {
  format: textField(12, { description: text("The format", "格式串"), example: "%d%c" }),
  input: textField(200, {
    description: text("What is typed. A newline is added", "输入的内容，末尾会补一个换行"),
    example: "400 +",
  }),
  count: {
    ...field.flag(text("Whether the result is judged too", "是否同时检查返回值")),
    default: 1,
  },
};

const describing = (name: string) => ({ format, input }: Reading): string =>
  `${name}(${quotedInC(format)}) on ${JSON.stringify(`${input}\n`)}`;

const vscanfmt = treeOperation<Reading>({
  function: "vscanfmt",
  summary: text("Reads from a callback of the judge", "从评测程序的回调函数读取"),
  fields,
  describe: describing("vscanfmt"),
  run: (reading, kernel) =>
    read(kernel, "vscanfmt", reading, (buffer, cells) => {
      cells.forEach((cell, index) => kernel.setWord(buffer + 4 * index, cell));
      kernel.setBytes(buffer + AT.input, new TextEncoder().encode(`${reading.input}\n\0`));
      const data = outWord(kernel);
      kernel.setWord(data, buffer + AT.input);
      const feed = kernel.image.address("moslab_feed");
      return judgeCall(kernel, "vscanfmt", [feed, data, buffer + AT.format, buffer]);
    }),
});

const scanf = treeOperation<Reading>({
  function: "scanf",
  summary: text("Boots, and reads from the console", "启动后从控制台读取"),
  fields,
  describe: describing("scanf"),
  run(reading, kernel) {
    bootTo(kernel, "_start");
    dropKeys(kernel);
    // The last item is for a solution that looks ahead.
    kernel.machine.type(new TextEncoder().encode(`${reading.input}\n1 `));
    const call = (buffer: number, cells: number[]): End =>
      judgeCall(kernel, "scanf", [buffer + AT.format, ...cells]);
    const result = read(kernel, "scanf", reading, call);
    dropKeys(kernel);
    return result;
  },
});

const alone = (format: string, ...inputs: string[]): Step[] =>
  inputs.map((input) => ({ op: "vscanfmt", format, input, count: 0 }));

/** A mistake of vscanfmt shows in the first step, so the second is left with those of scanf. */
const typed = (format: string, input: string): Step[] => [
  { op: "vscanfmt", format, input: input.replaceAll("\r", "\n") },
  { op: "scanf", format, input },
];

export default defineTreeExercise({
  id: "scanf",
  title: text("scanf for the kernel", "内核的 scanf"),
  folder: new URL(".", import.meta.url),
  build: {
    lab: 1,
    sources: ["feed.c"],
    starter: "starter",
    solution: "solution",
    blanks: [
      { name: "vscanfmt", file: "lib/print.c", skeletons: [] },
      { name: "scanf", file: "kern/printk.c", skeletons: [] },
    ],
  },
  contracts: homeworkUpTo(1),
  operations: { vscanfmt, scanf },
  points: [
    ["%d", 20, alone("%d", "7", "0", "400", "-25", "0089", "-007", " \t\n987654321", "16\t")],
    ["%x", 20, alone("%x", "9", "0", "a", "1f", "-c0", "00e4", "-0b", "\n7fedcba9", "10 ")],
    ["%c", 10, alone("%c", "+", "-", "0", " \t\nq")],
    ["%s", 15, alone("%s", "word", "w", "-12", "\t two ", "%d,a.b\t", "long".repeat(40))],
    [text("One conversion after another", "连续多个转换"), 20, [
      ...alone("%d%d%d", "-1 2 -3"),
      ...alone("%x%x%d%x", "-a\tb\n-4 f"),
      ...alone("%d%x%d", "-5 5 5", "5 -5 5"),
      ...alone("%s%c%s%c%c%d", "ab c d\n\ne f  10"),
      { op: "vscanfmt", format: "%c", input: "x" },
      { op: "vscanfmt", format: "%s%x%c%d", input: "it 2a ! 42" },
    ]],
    [text("scanf on the console", "控制台上的 scanf"), 15, [
      ...typed("%d%c", "400 +"),
      ...typed("%s%d%x%c%d%s", "first\r12\r\rbeef # -3\tlast\r"),
    ]],
  ],
});

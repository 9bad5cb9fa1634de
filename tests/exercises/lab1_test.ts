import lab1 from "../../src/exercises/lab1/exercise.ts";
import { describeLab, emptied } from "./labs.ts";

const SCRIPT = "kernel.lds";
const START = "init/start.S";
const PRINT = "lib/print.c";
const NEW_FIELD = "struct Field field = {.sink = sink, .context = context};";

const inPrint = (old: string | RegExp, text: string, score: number, says?: RegExp) => (
  { edits: [[PRINT, old, text]], blames: "vprintfmt", rule: "text", score, steps: 1, says }
);

describeLab(lab1, {
  right: {
    "gives the callback one byte at a time": [[
      PRINT,
      "sink(context, literal, format - literal);",
      "while (literal < format) sink(context, literal++, 1);",
    ]],
    "sets sp to KSTACKTOP itself, by way of a0, and calls with jal": [
      [START, "li\tsp, KSTACKTOP - 16", "li a0, KSTACKTOP\nmove sp, a0"],
      [START, "j\tmips_init", "jal mips_init"],
    ],
    "takes only one flag": [[
      PRINT,
      "*format == '0'; format++) {",
      "*format == '0' && !field->zero_filled; format++) {",
    ]],
  },
  wrong: {
    "it links the kernel at a physical address": {
      edits: [[SCRIPT, ".text 0x80020000", ".text 0x00020000"]],
      blames: SCRIPT,
      rule: "layout",
      score: 85,
    },
    "it leaves .bss outside what _start clears": {
      edits: [[SCRIPT, "*(.bss COMMON)", "*(bss)"], [SCRIPT, ".bss : {", "bss : {"]],
      blames: SCRIPT,
      rule: "layout",
      score: 85,
      says: /never cleared/,
    },
    "it sets no stack": {
      edits: [[START, "li\tsp, KSTACKTOP - 16", ""]],
      blames: "_start",
      rule: "stack",
      score: 85,
    },
    "it does not clear the bss": {
      edits: [[START, "sb\tzero, (t0)", "nop"]],
      blames: "_start",
      rule: "bss",
      score: 85,
    },
    "it never goes to mips_init": {
      edits: [[START, "j\tmips_init", "3: b 3b"]],
      blames: "_start",
      rule: "hang",
      score: 85,
    },
    "it is not written": {
      edits: [emptied(PRINT, "vprintfmt")],
      blames: "vprintfmt",
      rule: "not_written",
      score: 30,
    },
    "a flag carries over to the next conversion": {
      edits: [
        [PRINT, NEW_FIELD, "field.width = field.zero_filled = 0;"],
        [PRINT, "while (*format != '\\0') {", `${NEW_FIELD} while (*format != '\\0') {`],
      ],
      blames: "vprintfmt",
      rule: "text",
      score: 85,
      steps: 1,
      says: /"%-4d\|%4d/,
    },
    "the zeros come before the sign": inPrint("negative && field->zero_filled", "0", 80, /000-42/),
    "a width has only one digit": inPrint("field->width * 10 + ", "", 80, /%10u/),
    "a negative number is not negated": inPrint(
      "value < 0 ? -(u_long)value : value",
      "value",
      45,
      /-4294967295/,
    ),
    "it prints the format's last byte, the NUL": inPrint(
      "sink(context, literal, format - literal);",
      "sink(context, literal, format - literal + !*format);",
      50,
      /"text\\x00"/,
    ),
    "it pads with a byte that it never set": inPrint(
      `field->zero_filled ? "0" : " "`,
      `field->zero_filled ? "0" : ({ char unset[64]; unset; })`,
      65,
      /"\\xa5\\xa5\\xa542\|"/,
    ),
  },
});

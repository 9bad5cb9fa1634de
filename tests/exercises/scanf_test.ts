import scanf from "../../src/exercises/scanf/exercise.ts";
import { describeLab, wrong } from "./labs.ts";

const PRINT = "lib/print.c";
const PRINTK = "kern/printk.c";
const SKIP_MINUS = "if (is_negative)\n\t\t\t\tin(data, &c, 1);";
const END_TEXT = "*text = '\\0';";
const STORE_CHAR = "*va_arg(ap, char *) = c;";

describeLab(scanf, {
  right: {
    "reads on after %c, and leaves the count in v0 without a return": [
      [PRINT, STORE_CHAR, `${STORE_CHAR} in(data, &c, 1);`],
      [PRINTK, "int conversions = vscanfmt", "vscanfmt"],
      [PRINTK, "return conversions;", ""],
    ],
  },
  wrong: {
    "each conversion counts twice": wrong(
      [PRINT, "conversions++", "conversions += 2"],
      "vscanfmt",
      "result",
      65,
    ),
    "the minus is ignored": wrong([PRINT, "? -number :", "? number :"], "vscanfmt", "value", 25, {
      steps: 1,
      says: /^vscanfmt\("%d"\) on "-25\\n" stored 25 for conversion 1, %d, not -25\.$/,
    }),
    "the minus is a digit": wrong([PRINT, SKIP_MINUS, ""], "vscanfmt", "value", 25),
    "the sign is never cleared": {
      edits: [
        [PRINT, "int conversions = 0;", "int conversions = 0, is_negative = 0;"],
        [PRINT, "int is_negative = c == '-';", "is_negative |= c == '-';"],
        [PRINT, "if (is_negative)", "if (c == '-')"],
      ],
      blames: "vscanfmt",
      rule: "value",
      score: 80,
    },
    "a string has no NUL": wrong([PRINT, END_TEXT, ""], "vscanfmt", "value", 50),
    "a string keeps its blank": wrong(
      [PRINT, END_TEXT, `*text++ = c; ${END_TEXT}`],
      "vscanfmt",
      "value",
      50,
    ),
    "%c stores four bytes": wrong(
      [PRINT, STORE_CHAR, "*va_arg(ap, int *) = c;"],
      "vscanfmt",
      "value",
      55,
    ),
    "the first character is lost": wrong(
      [PRINT, "if (is_negative)", "if (1)"],
      "vscanfmt",
      "value",
      25,
    ),
    "a loop never reads on": wrong(
      [PRINT, "in(data, &c, 1))\n\t\t\t\tnumber = number * base +", ") number = "],
      "vscanfmt",
      "hang",
      25,
    ),
    "scanf returns 0": wrong([PRINTK, "return conversions;", "return 0;"], "scanf", "result", 85),
    "it prints the sample's answer and reads nothing": wrong(
      [PRINT, "int conversions = 0;", 'int conversions = 2; printk("+ 400\\n"); fmt = "";'],
      "vscanfmt",
      "value",
      0,
    ),
    "lab 1 never gets to mips_init": wrong(
      ["init/start.S", "j\tmips_init", "3: b 3b"],
      "_start",
      "hang",
      85,
      {
        says: /homework of lab 1\.$/,
      },
    ),
  },
});

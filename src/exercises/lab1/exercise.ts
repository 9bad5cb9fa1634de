import { defineTreeExercise, homeworkUpTo, type Step, text } from "moslab";
import { OPERATIONS } from "./operations.ts";
import { readelf } from "./readelf.ts";

const printing = (...cases: string[][]): Step[] =>
  cases.map(([format, values = ""]) => ({ op: "vprintfmt", format, values }));

export default defineTreeExercise({
  id: "lab1",
  title: text("Lab 1: booting and printk", "Lab 1：内核启动与 printk"),
  folder: new URL(".", import.meta.url),
  build: {
    lab: 1,
    tools: { readelf: { source: "readelf.c", treeSources: ["tools/readelf/readelf.c"] } },
  },
  contracts: homeworkUpTo(1),
  isHomework: true,
  operations: { ...OPERATIONS, readelf },
  points: [
    ["kernel.lds", 15, [{ op: "layout" }]],
    ["_start", 15, [{ op: "start" }]],
    [
      text("vprintfmt: text", "vprintfmt：文本"),
      15,
      printing(["text"], [""], ["%s", "word"], ["%c%c", "o,k"], ["a%sb%cc", ",-"], [
        "5%% of %s",
        "it",
      ]),
    ],
    [
      text("vprintfmt: numbers", "vprintfmt：数字"),
      20,
      printing(
        ["%d %D %d", "7,1234567,0"],
        ["%d %D", "-1,-250"],
        ["%d %d", "2147483647,-2147483648"],
        ["%b %o %O", "10,64,511"],
        ["%u %U %x %X", "4294967295,3,0xdeadbeef,0xcafe"],
        ["%ld %lD %lu", "-5,6,4000000000"],
        ["%lx %lX %lo %lb", "0x80000000,0xab,8,5"],
      ),
    ],
    [
      text("vprintfmt: flags and widths", "vprintfmt：标志与宽度"),
      20,
      printing(
        ["%5d|", "42"],
        ["%-5d|", "42"],
        ["%05d|", "42"],
        ["%6d|", "-42"],
        ["%-6d|", "-42"],
        ["%06d|", "-42"],
        ["%2d|", "12345"],
        ["%10u|", "1"],
        ["%-19x|", "255"],
        ["%020lb|", "9"],
        ["%-8ld|", "-3"],
        ["%7s|", "ab"],
        ["%-7s|", "ab"],
        ["%1s|", "long"],
        ["%3c|", "x"],
        ["%-3c|", "x"],
      ),
    ],
    [
      text("vprintfmt: one conversion after another", "vprintfmt：连续多个转换"),
      15,
      printing(
        ["%-4d|%4d|", "1,2"],
        ["%04d|%4d|", "1,2"],
        ["%-4d|%04d|", "1,2"],
        ["%04d|%-4d|", "1,2"],
        ["%-4s|%4s|", "a,b"],
        ["%9d|%d|%s", "1,2,c"],
        ["%d|%d|%u|%x", "-1,2,3,4"],
        ["%3d%3d%-3c%3c", "1,2,x,y"],
      ),
    ],
  ],
  unscored: [[
    "readelf",
    0,
    [...[1, 7, 0, 300].map((sections) => ({ op: "readelf", sections })), {
      op: "readelf",
      sections: 1,
      damaged: 1,
    }],
  ]],
});

// The host tool of lab 1. It runs on a machine of its own, and is given files that are made here.
import {
  field,
  finding,
  FindingError,
  integerField,
  isRam,
  KSEG0,
  lacking,
  quoted,
  text,
  Tool,
  treeOperation,
} from "moslab";

const HEADER_BYTES = 52;
const SECTION_BYTES = 40;
/** Not straight after the header, which a wrong solution could assume. */
const TABLE_AT = 256;

/** Every third section is not loaded, and so has the address 0. */
function addressOf(index: number): number {
  return index % 3 === 1 ? 0 : KSEG0 + 0x2abc0 + index * 0x1010;
}

/** The words that do not matter all differ, so that reading the wrong one shows. */
function elfWith(sections: number): Uint8Array {
  const words = new Uint32Array((TABLE_AT + sections * SECTION_BYTES) / 4).map((_, at) => at + 1);
  const file = new Uint8Array(words.buffer);
  const view = new DataView(words.buffer);
  file.set([0x7f, ...new TextEncoder().encode("ELF"), 1, 1, 1]);
  view.setUint32(32, TABLE_AT, true);
  // From e_ehsize to e_shstrndx.
  [HEADER_BYTES, 32, 2, SECTION_BYTES, sections, 0]
    .forEach((value, index) => view.setUint16(40 + 2 * index, value, true));
  for (let index = 0; index < sections; index++) {
    view.setUint32(TABLE_AT + index * SECTION_BYTES + 12, addressOf(index), true);
  }
  return file;
}

function fail(rule: string, en: string, zh: string): never {
  throw new FindingError(finding(rule, en, zh));
}

function holdToLines(printed: string, sections: number): void {
  const lines = printed.split("\n").map((line) => line.trimEnd()).filter(Boolean);
  for (let index = 0; index < Math.max(sections, lines.length); index++) {
    const due = index < sections ? `${index}:0x${addressOf(index).toString(16)}` : undefined;
    if (lines[index] === due) continue;
    const [is, not] = [lines[index], due]
      .map((line) => line ? text(quoted(line), ` ${quoted(line)}`) : text("nothing", "空"));
    fail(
      "text",
      `printed ${is.en} as line ${index + 1}, where ${not.en} was due`,
      `输出的第 ${index + 1} 行为${is.zh}，应为${not.zh}`,
    );
  }
}

export const readelf = treeOperation({
  function: "readelf",
  summary: text("Lists the sections of an ELF file", "列出 ELF 文件各节的地址"),
  fields: {
    sections: integerField(0, 1000, { description: text("Its sections", "节的个数"), example: 7 }),
    damaged: field.flag(text("Whether its magic number is wrong", "魔数是否错误")),
  },
  describe: ({ sections, damaged }) =>
    `readelf(/* ${damaged ? "no ELF file" : `an ELF file, e_shnum = ${sections}`} */)`,
  run({ sections, damaged }, kernel) {
    using tool = new Tool(kernel, "readelf");
    const file = elfWith(sections);
    if (damaged) file[1] = 0;
    const address = tool.elf.symbol("moslab_file")?.address ?? 0;
    if (!isRam(address, file.length)) throw lacking("moslab_file");
    tool.machine.ram.write(address - KSEG0, file);
    const value = tool.call("readelf", address, file.length) | 0;
    const printed = new TextDecoder().decode(tool.machine.peekOutput());
    if (!damaged) holdToLines(printed, sections);
    if (damaged ? value >= 0 : value !== 0) {
      const due = damaged ? text("an error", "负数") : text("0", " 0");
      fail("result", `returned ${value}, not ${due.en}`, `返回了 ${value}，应为${due.zh}`);
    }
    return { value, printed };
  },
});

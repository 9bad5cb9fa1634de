import type { Instruction, TlbEntry } from "../client/types.ts";
import { cpu } from "../model/cpu.ts";
import { describeError } from "../model/errors.ts";
import { t } from "../text/mod.ts";
import { type Child, h } from "../ui/old/dom.ts";
import { exceptionState } from "./exception_state.ts";
import { locationLink } from "./location_link.ts";

const ENTRY_LO_FLAGS = [["D", 4], ["V", 2], ["G", 1]] as const;

export function cpuView(): HTMLElement {
  return h("div", { class: "cpu" }, () => {
    const { value, refusal } = cpu.value;
    if (!value) {
      return h("p", { class: "empty" }, refusal ? describeError(refusal)[0] : t().phase.connecting);
    }
    const { registers: { pc, hi, lo, gpr, cp0 }, tlb, code, atEpc } = value;
    const words = t().cpu;
    return [
      exceptionState(cp0, atEpc),
      code.length > 0 && [h("h3", {}, words.next, locationLink(code[0])), codeList(code)],
      h("h3", {}, words.registers),
      registerList("registers", { ...gpr, pc, hi, lo }),
      h("h3", {}, "TLB"),
      tlbTable(tlb),
      h("h3", {}, "CP0"),
      registerList("cp0", cp0),
    ];
  });
}

export function codeList(code: Instruction[], id = "disassembly"): HTMLElement {
  const line = ({ address, text }: Instruction): HTMLElement =>
    h("li", {}, h("span", { class: "muted" }, address.slice(2)), text);
  return h("ol", { id, class: "disassembly" }, code.map(line));
}

function registerList(id: string, values: Record<string, string>): HTMLElement {
  return h(
    "dl",
    { id },
    Object.entries(values).map(([name, value]) =>
      h("div", {}, h("dt", {}, name), h("dd", { class: +value ? "" : "muted" }, value.slice(2)))
    ),
  );
}

function tlbTable(entries: TlbEntry[]): HTMLElement {
  const words = t().cpu;
  const headings = ["#", words.virtualPage, "ASID", words.evenPage, words.oddPage];
  return h(
    "table",
    { id: "tlb", class: "data" },
    h("tr", {}, headings.map((heading) => h("th", {}, heading))),
    entries.map(({ entryHi, entryLo0, entryLo1 }, index) =>
      h(
        "tr",
        { class: (+entryLo0 | +entryLo1) & 2 ? "" : "muted" },
        [index, digits(+entryHi & ~0x1fff), +entryHi & 0xff, mapping(+entryLo0), mapping(+entryLo1)]
          .map((cell) => h("td", {}, cell)),
      )
    ),
  );
}

/** The physical address of an EntryLo, and its dirty, valid and global bits. */
function mapping(entryLo: number): Child {
  const flags = ENTRY_LO_FLAGS.map(([letter, bit]) => entryLo & bit ? letter : "-").join("");
  return `${digits(entryLo >>> 6 << 12)} ${flags}`;
}

function digits(value: number): string {
  return (value >>> 0).toString(16).padStart(8, "0");
}

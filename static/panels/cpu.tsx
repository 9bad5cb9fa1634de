import type { VNode } from "preact";
import type { Instruction, TlbEntry } from "../client/types.ts";
import { cpu } from "../model/cpu.ts";
import { describeError } from "../model/errors.ts";
import { t } from "../text/mod.ts";
import { hex } from "../ui/format.ts";
import { Location } from "../ui/location.tsx";
import { ExceptionState } from "./exception_state.tsx";

const ENTRY_LO_FLAGS = [["D", 4], ["V", 2], ["G", 1]] as const;

export function CpuView(): VNode {
  const { value, refusal } = cpu.value;
  if (!value) return <p class="empty">{refusal ? describeError(refusal) : t().phase.connecting}</p>;
  const { registers: { pc, hi, lo, gpr, cp0 }, tlb, code, atEpc } = value;
  const words = t().cpu;
  return (
    <div class="cpu">
      <ExceptionState cp0={cp0} epcPlace={atEpc} />
      {code.length > 0 && (
        <>
          <h3>
            {words.next}
            <Location location={code[0]} />
          </h3>
          <CodeList code={code} id="disassembly" />
        </>
      )}
      <h3>{words.registers}</h3>
      <Registers id="registers" values={{ ...gpr, pc, hi, lo }} />
      <h3>TLB</h3>
      <TlbTable entries={tlb} />
      <h3>CP0</h3>
      <Registers id="cp0" values={cp0} />
    </div>
  );
}

export function CodeList({ code, id }: { code: Instruction[]; id: string }): VNode {
  return (
    <ol id={id} class="disassembly">
      {code.map(({ address, text }) => (
        <li key={address}>
          <span class="muted">{address.slice(2)}</span>
          {text}
        </li>
      ))}
    </ol>
  );
}

function Registers({ id, values }: { id: string; values: Record<string, string> }): VNode {
  return (
    <dl id={id}>
      {Object.entries(values).map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd class={+value ? "" : "muted"}>{value.slice(2)}</dd>
        </div>
      ))}
    </dl>
  );
}

function TlbTable({ entries }: { entries: TlbEntry[] }): VNode {
  const words = t().cpu;
  const headings = ["#", words.virtualPage, "ASID", words.evenPage, words.oddPage];
  return (
    <table id="tlb" class="data">
      <tr>{headings.map((heading) => <th key={heading}>{heading}</th>)}</tr>
      {entries.map(({ entryHi, entryLo0, entryLo1 }, index) => (
        <tr key={index} class={(+entryLo0 | +entryLo1) & 2 ? "" : "muted"}>
          <td>{index}</td>
          <td>{digits(+entryHi & ~0x1fff)}</td>
          <td>{+entryHi & 0xff}</td>
          <td>{mapping(+entryLo0)}</td>
          <td>{mapping(+entryLo1)}</td>
        </tr>
      ))}
    </table>
  );
}

/** The physical address of an EntryLo, and its dirty, valid and global bits. */
function mapping(entryLo: number): string {
  const flags = ENTRY_LO_FLAGS.map(([letter, bit]) => entryLo & bit ? letter : "-").join("");
  return `${digits(entryLo >>> 6 << 12)} ${flags}`;
}

function digits(value: number): string {
  return hex(value).slice(2);
}

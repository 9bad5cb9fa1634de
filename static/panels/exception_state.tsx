// Cause, EPC and Status in words. The bits are those of MIPS32 volume III, chapter 8.
import type { ComponentChildren, VNode } from "preact";
import type { CodeLocation } from "../client/types.ts";
import { t } from "../text/mod.ts";
import { Location } from "../ui/location.tsx";

const EXCEPTION_CODES = "Int Mod TLBL TLBS AdEL AdES IBE DBE Sys Bp RI CpU Ov Tr".split(" ");
/** Those that set BadVAddr. */
const ADDRESS_FAULTS = EXCEPTION_CODES.slice(1, 6);
const CAUSE_BD = 1 << 31;
const STATUS = { IE: 1, EXL: 2, ERL: 4, UM: 0x10, BEV: 1 << 22 };

export function ExceptionState(
  { cp0, epcPlace }: { cp0: Record<string, string>; epcPlace?: CodeLocation },
): VNode {
  const row = (name: string, value: string, meaning: ComponentChildren): VNode => (
    <tr>
      <th scope="row">{name}</th>
      <td>{value.slice(2)}</td>
      <td>{meaning}</td>
    </tr>
  );
  return (
    <table id="exception-state">
      {row("Cause", cp0.cause, describeCause(+cp0.cause, +cp0.epc, cp0.badVAddr))}
      {row("EPC", cp0.epc, epcPlace && <Location location={epcPlace} />)}
      {row("Status", cp0.status, describeStatus(+cp0.status))}
    </table>
  );
}

function describeCause(cause: number, epc: number, badAddress: string): string {
  const words = t().cpu;
  const code = cause >> 2 & 0x1f;
  const name = EXCEPTION_CODES[code];
  return sentence([
    code === 0 && epc === 0 ? words.noException : `${name ?? code}: ${words.causes[name] ?? "?"}`,
    ADDRESS_FAULTS.includes(name) && `BadVAddr ${badAddress}`,
    !!(cause & CAUSE_BD) && words.delaySlot,
    interruptLines(cause, "IP") && words.pending(interruptLines(cause, "IP")),
  ]);
}

function describeStatus(status: number): string {
  const words = t().cpu;
  const inHandler = status & (STATUS.EXL | STATUS.ERL);
  const bits = Object.entries(STATUS).filter(([, bit]) => status & bit).map(([name]) => name);
  return sentence([
    status & STATUS.UM && !inHandler ? words.userMode : words.kernelMode,
    status & STATUS.IE && !inHandler ? words.interruptsOn : words.interruptsOff,
    [...bits, interruptLines(status, "IM")].join(" ").trim(),
  ]);
}

/** Bits 8 to 15, which both registers give to the eight interrupts. */
function interruptLines(register: number, prefix: string): string {
  return [0, 1, 2, 3, 4, 5, 6, 7].filter((line) => register & 0x100 << line)
    .map((line) => prefix + line).join(" ");
}

function sentence(parts: (string | false)[]): string {
  return parts.filter(Boolean).join(" · ");
}

import {
  type BootOptions,
  INSTRUCTIONS,
  Machine,
  REGISTER_NAMES,
} from "../../../src/machine/mod.ts";

const SHIFTS: Record<string, number> = { rs: 21, rt: 16, hint: 16, rd: 11, cp0: 11, sa: 6 };
const CP0: Record<string, number> = {
  Index: 0,
  Random: 1,
  EntryLo0: 2,
  EntryLo1: 3,
  PageMask: 5,
  BadVAddr: 8,
  Count: 9,
  EntryHi: 10,
  Compare: 11,
  Status: 12,
  Cause: 13,
  EPC: 14,
};

/** Operands are given in assembly order. A branch takes an offset in words, a jump an address. */
export function encode(name: string, ...values: number[]) {
  const instruction = INSTRUCTIONS.find((candidate) => candidate.name === name);
  if (!instruction) throw new Error(`no instruction ${name}`);
  return (instruction.operands.match(/\w+/g) ?? []).reduce((word, field, index) => {
    const value = values[index];
    if (field in SHIFTS) return word | value << SHIFTS[field];
    return word | (field === "target" ? value >>> 2 & 0x3ffffff : value & 0xffff);
  }, instruction.match);
}

function expand(statement: string) {
  const [name, ...operands] = statement.split(/[\s,()]+/).filter(Boolean);
  if (name === "nop") return [["sll", "zero", "zero", "0"]];
  if (name === "b") return [["beq", "zero", "zero", operands[0]]];
  if (name !== "li") return [[name, ...operands]];
  const [register, value] = operands;
  return [["lui", register, `hi.${value}`], ["ori", register, register, value]];
}

/** Enough of an assembler for machine tests to need no compiler: labels, `nop`, `b` and `li`. */
export function assemble(address: number, source: string) {
  const labels: Record<string, number> = {};
  const statements: string[][] = [];
  for (const line of source.split(/[;\n]/)) {
    const [, label, statement] = /^\s*(?:(\w+):)?\s*(.*)$/.exec(line)!;
    if (label) labels[label] = address + 4 * statements.length;
    if (statement) statements.push(...expand(statement));
  }
  const valueOf = (text: string): number => {
    if (text.startsWith("hi.")) return valueOf(text.slice(3)) >>> 16;
    const register = REGISTER_NAMES.indexOf(text);
    const value = register >= 0 ? register : labels[text] ?? CP0[text] ?? Number(text);
    if (Number.isNaN(value)) throw new Error(`no operand ${text}`);
    return value;
  };
  const words = statements.map(([name, ...operands], index) => {
    const values = operands.map(valueOf);
    if (/^b(?!reak)/.test(name)) values.push((values.pop()! - address) / 4 - index - 1);
    return encode(name, ...values);
  });
  return { words, labels };
}

export function segment(address: number, words: number[]) {
  return { address, bytes: new Uint8Array(Int32Array.from(words).buffer), size: 4 * words.length };
}

export const START = 0x80020000;
export const HALT = "li k0, 0xbf000500; addiu k1, zero, 0x42; sb k1, 0(k0)";

/** Boots `source` at START, with `handler` behind both exception vectors. */
export function bootProgram(
  source: string,
  options: BootOptions & { handler?: string } = {},
) {
  const { words, labels } = assemble(START, source);
  const segments = [segment(START, words)];
  if (options.handler) {
    segments.push(segment(0x80000180, assemble(0x80000180, options.handler).words));
  }
  return Object.assign(Machine.boot({ entry: START, segments, code: segments[0] }, options), {
    labels,
  });
}

export function stateOf(machine: Machine) {
  using snapshot = machine.snapshot();
  return snapshot.toBytes();
}

/** Runs to an exact time, through any sleeping or idling. */
export function runTo(machine: Machine, time: number) {
  while (machine.instructions < time && !machine.halted && !machine.crash) {
    const before = machine.instructions;
    const stop = machine.run(time - before);
    if (stop.reason === "idle" && machine.instructions === before) return;
  }
}

// An exam runs on the student's own lab 2. This tells whether a fault lies there.
import { type Elf, Machine, type Snapshot } from "../../machine/mod.ts";
import { type Finding, FindingError } from "../../mos/mod.ts";
import type { Text } from "../findings.ts";
import { enter, setUp } from "../trees/calls.ts";
import { Image, Kernel } from "../trees/mod.ts";
import { Tracer } from "../trees/tracer.ts";
import { RELIED_ON } from "./contracts.ts";

export interface FunctionCall {
  name: string;
  args: number[];
}

const BOOT = ["mips_detect_memory", "mips_vm_init", "page_init"];
/** Every failing call is traced, also while a failure is shrunk, so a trace must be short. */
const TRACED = { instructions: 4_000_000, calls: 100 };

export function ofHomework(finding: Finding, name: string, fault?: Text): Finding {
  const remark = {
    en: `The fault is in ${name}, from your lab 2 homework${fault ? `: it ${fault.en}` : ""}.`,
    zh: `问题出在 lab 2 课下作业的 ${name}${fault ? `：它${fault.zh}` : ""}。`,
  };
  return { ...finding, function: name, remark };
}

export function blameBoot(finding: Finding): Finding {
  const names = [finding.function, ...finding.frames?.map(({ symbol }) => symbol) ?? []];
  const name = BOOT.find((name) => names.includes(name));
  return name ? ofHomework(finding, name) : finding;
}

/** Traces the failed call from `before`. So a mistake that it never met is not blamed for it. */
export function blameCallee(
  seen: Finding,
  elf: Elf,
  before: Snapshot,
  call: FunctionCall,
): Finding {
  using machine = Machine.from(before);
  const kernel = new Kernel(2, machine, Image.of(elf), undefined, RELIED_ON);
  kernel.beginStep(TRACED.instructions);
  new Tracer(kernel, TRACED);
  try {
    setUp(kernel, call.name, call.args);
  } catch (thrown) {
    if (!(thrown instanceof FindingError)) throw thrown;
    const { function: name = call.name, text } = thrown.finding;
    if (name !== call.name) return ofHomework(seen, name, text);
  }
  return seen;
}

/** Puts a spare machine at the start of a call. It stops at a breakpoint when the call returns. */
export function startCall(
  machine: Machine,
  elf: Elf,
  name: string,
  args: number[],
  breakpoints: number[] = [],
): void {
  const kernel = new Kernel(2, machine, Image.of(elf));
  enter(kernel, kernel.image.address(name), args);
  machine.setBreakpoints([kernel.parkedAt, ...breakpoints]);
}

// An exam runs on the student's own lab 2. This tells whether a fault lies there.
import type { Finding, Guest, Text } from "../../judge/mod.ts";
import { type Elf, Machine, type Snapshot } from "../../machine/mod.ts";
import { Pages } from "../../mos/mod.ts";
import { type Contract, Image, Kernel } from "../labs/mod.ts";
import { canFailExam, RELIED_ON } from "./contracts.ts";
import { startCall } from "./start_call.ts";

export function ofHomework(finding: Finding, name: string, fault?: Text): Finding {
  const remark = {
    en: `The fault is in ${name}, from your lab 2 homework${fault ? `: it ${fault.en}` : ""}.`,
    zh: `问题出在 lab 2 课下作业的 ${name}${fault ? `：它${fault.zh}` : ""}。`,
  };
  return { ...finding, function: name, remark };
}

const BOOT = ["mips_detect_memory", "mips_vm_init", "page_init"];

export function blameBoot(finding: Finding): Finding {
  const names = [finding.function, ...finding.frames?.map(({ symbol }) => symbol) ?? []];
  const name = BOOT.find((name) => names.includes(name));
  return name ? ofHomework(finding, name) : finding;
}

export interface Call {
  name: string;
  args: number[];
}

const BUDGET = 4_000_000;
const WATCHED_CALLS = 200;
const ARGUMENTS = ["a0", "a1", "a2", "a3"];

/**
 * Makes the failed call again from `before`, and holds each call that it makes into lab 2 to its
 * contract. So a flaw that this failure never met is not blamed for it.
 */
export function blameCallee(
  finding: Finding,
  { elf }: Guest,
  before: Snapshot,
  call: Call,
): Finding {
  using machine = Machine.from(before);
  const names = Object.keys(RELIED_ON);
  const entries = new Map(names.map((name) => [elf.symbol(name)?.address ?? 0, name]));
  startCall(machine, elf, call.name, call.args, [...entries.keys()]);
  const end = machine.instructions + BUDGET;
  let guilty: { name: string; fault: Text } | undefined;
  for (let count = 0; count < WATCHED_CALLS; count++) {
    if (machine.run(end - machine.instructions).reason !== "breakpoint") break;
    const name = entries.get(machine.getRegister("pc"));
    if (!name) break;
    const isDeeper = !guilty || names.indexOf(name) < names.indexOf(guilty.name);
    const fault = isDeeper && faultOf(RELIED_ON[name], machine, elf);
    if (fault) guilty = { name, fault };
  }
  return guilty ? ofHomework(finding, guilty.name, guilty.fault) : finding;
}

/** Tries the call that `original` is about to make, on a copy. */
function faultOf(contract: Contract, original: Machine, elf: Elf): Text | undefined {
  using now = original.snapshot();
  using machine = Machine.from(now);
  if (!Pages.of(machine.ram, elf)?.freeList(1)) return undefined;
  const args = ARGUMENTS.map((name) => machine.getRegister(name));
  const check = contract.begin(new Kernel(2, machine, Image.of(elf, machine)), args);
  if (!check) return undefined;
  machine.setBreakpoints([machine.getRegister("ra")]);
  if (machine.run(BUDGET).reason !== "breakpoint") return { en: "did not return", zh: "没有返回" };
  for (const flaw of check({ how: "returned", value: machine.getRegister("v0") | 0 })) {
    if (flaw && canFailExam(flaw)) return flaw.text;
  }
  return undefined;
}

// An exam runs on the student's own lab 2. This tells whether a fault lies there.
import type { Finding, Guest, Text } from "../../judge/mod.ts";
import { CALL_OUT_ADDRESS, type Elf, Machine, type Snapshot } from "../../machine/mod.ts";
import { Pages } from "../../mos/mod.ts";
import { type Contract, CONTRACTS } from "./contracts.ts";
import { startCall } from "./start_call.ts";

export function ofHomework(finding: Finding, name: string, fault?: Text): Finding {
  const remark = {
    en: `The fault is in ${name}, from your lab 2 homework${fault ? `: ${fault.en}` : ""}.`,
    zh: `问题出在 lab 2 课下作业的 ${name}${fault ? `：${fault.zh}` : ""}。`,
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
  const entries = new Map(CONTRACTS.map((it) => [elf.symbol(it.name)?.address ?? 0, it]));
  startCall(machine, elf, call.name, call.args, [...entries.keys()]);
  const end = machine.instructions + BUDGET;
  let guilty: Contract | undefined;
  for (let count = 0; count < WATCHED_CALLS; count++) {
    if (machine.run(end - machine.instructions).reason !== "breakpoint") break;
    const contract = entries.get(machine.getRegister("pc"));
    if (!contract) break;
    const isDeeper = !guilty || CONTRACTS.indexOf(contract) < CONTRACTS.indexOf(guilty);
    if (isDeeper && !keeps(contract, machine, elf)) guilty = contract;
  }
  return guilty ? ofHomework(finding, guilty.name, guilty.must) : finding;
}

/** Tries the call that `original` is about to make, on a copy. */
function keeps(contract: Contract, original: Machine, elf: Elf): boolean {
  const args = ARGUMENTS.map((name) => original.getRegister(name));
  using now = original.snapshot();
  using machine = Machine.from(now);
  const pages = Pages.of(machine.ram, elf);
  const holds = pages && contract.expect(args, machine, pages);
  if (!holds) return true;
  if (contract.out !== undefined) args[contract.out] = CALL_OUT_ADDRESS;
  const result = machine.call(original.getRegister("pc"), args, { out: 1, keepTlb: true });
  return result.outcome === "returned" && holds(result.value >>> 0, result.out);
}

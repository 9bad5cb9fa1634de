// A host tool of the tree, such as fsformat. The build has made it a kernel of its own.
import { LabError } from "../../errors.ts";
import { type Elf, Machine, parseElf } from "../../machine/mod.ts";
import { attachmentsOf, finding, FindingError, MosTarget } from "../../mos/mod.ts";
import { crashOfCall, findingOfCrash } from "../crash.ts";
import { lacking, symbolInRam } from "../guest.ts";
import type { Kernel } from "./kernel.ts";

/** It starts afresh, on a machine of its own, so a step leaves nothing of it behind. */
export class Tool implements Disposable {
  readonly elf: Elf;
  readonly machine: Machine;

  /** `name` is the recipe's. Throws a finding if the tool was not built. */
  constructor(private readonly kernel: Kernel, name: string) {
    const { tools, unbuilt } = attachmentsOf(kernel.image.elf.bytes);
    const error = unbuilt[name]?.find(({ severity }) => severity === "error");
    if (error) {
      const { file, line, message } = error;
      const en = `cannot be tried, because ${name} does not compile: ${message}`;
      const found = finding("compile", en, `无法测试，因为 ${name} 编译失败：${message}`);
      throw new FindingError({ ...found, location: { file, line } });
    }
    try {
      this.elf = parseElf(tools[name] ?? new Uint8Array());
      this.machine = Machine.boot(this.elf);
    } catch (thrown) {
      throw thrown instanceof LabError && thrown.kind === "bad_input" ? lacking(name) : thrown;
    }
  }

  /** Gives the function's result. Throws a finding if it crashes or hangs. */
  call(name: string, ...args: number[]): number {
    const address = symbolInRam(this.elf, name);
    if (address === undefined) throw lacking(name);
    const result = this.machine.call(address, args, { budget: this.kernel.budget });
    this.kernel.instructions += result.instructions;
    if (result.outcome === "returned") return result.value;
    const target = MosTarget.of(this.machine, this.elf);
    const { function: _called, ...found } = findingOfCrash(crashOfCall(result), target, {
      called: name,
    });
    throw new FindingError(found);
  }

  [Symbol.dispose](): void {
    this.machine.dispose();
  }
}

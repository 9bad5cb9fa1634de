// The page translates the server's hints by their wording, so this holds the two together.
import { explainCrash, explainFault, parseElf } from "../../src/machine/mod.ts";
import { explainLimit, explainMessage } from "../../src/toolchain/explanations.ts";
import { serverWords } from "../../static/text/zh_server.ts";
import { submissionOf } from "../solutions/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";

const elf = parseElf(Deno.readFileSync(new URL("../../kernel/mos.elf", import.meta.url)));
const fault = (cause: string, address?: number) => ({
  cause,
  address,
  pc: elf.entry,
  returnAddress: 0,
});
const loop = (cause: string) =>
  explainCrash({ kind: "exception_loop", fault: fault(cause, 0x400000) }, elf);

describe("hints in Chinese", () => {
  it("go with a crash", () => {
    const expected = [
      [explainFault(fault("TLBL", 8), elf), /空指针/],
      [explainFault(fault("TLBS", 0x7ffffff0), elf), /栈溢出/],
      [loop("TLBL"), /反复发生.*有效的 TLB 表项/],
      [loop("Mod"), /改为可写/],
      [loop("Sys"), /越过 syscall/],
      [loop("RI"), /消除异常的起因/],
    ] as const;
    for (const [diagnosis, chinese] of expected) {
      assert.match(serverWords.diagnosis(diagnosis)!, chinese);
    }
  });

  it("go with the compiler's messages", async () => {
    const file = await submissionOf({ from: "list_scan", edits: [] });
    assert.ok(file.kind === "source");
    const expected = [
      [
        explainMessage("'struct Page' has no member named 'order'", file),
        /没有成员 order.*整个代码仓库/,
      ],
      [explainMessage("'freemem' undeclared", file), /未声明.*完整的 pmap\.c/],
      [explainLimit(["CPU time limit exceeded"]), /无限展开/],
      [explainLimit(["File too large"]), /巨大的数组/],
    ] as const;
    for (const [message, chinese] of expected) {
      assert.match(serverWords.diagnostic(message!)!, chinese);
    }
  });
});

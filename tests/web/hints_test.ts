// The page translates the server's hints by their wording, so this holds the two together.
import { explainCrash, explainFault, parseElf } from "../../src/machine/mod.ts";
import { explainLimit, explainMessage } from "../../src/toolchain/explanations.ts";
import { CAUSES, serverWords } from "../../static/text/zh_server.ts";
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

const WRITERS = [
  "sessions/worker/commands/diagnosis.ts",
  "toolchain/diagnostics.ts",
  "toolchain/explanations.ts",
  "toolchain/foreign_marks.ts",
  "toolchain/tree/build.ts",
];
/** These only say the cause and the place, as the Chinese does by the fields. */
const SAID_BY_FIELDS = [
  /^The kernel (faulted with|jumped to|ran past its instruction)/,
  /^The machine (is in a loop|ran for)/,
  /^Look for endless recursion/,
  /^(a read of|a jump to|an unknown place|0x1 in user space|0x1, after the call at 0x1)$/,
];
/** The compiler's own words, by which the server picks a hint. */
const LOOKED_FOR = "'struct Page' has no member";
const isProse = (text: string) => /\b[a-z]+ [a-z]+ [a-z]+\b/i.test(text) && text !== LOOKED_FOR;

/** Each string in a file of src, with 0x1 for what is filled in, and the key that it stands under. */
function stringsIn(path: string) {
  const found: { text: string; key?: string }[] = [];
  const textOf = (node: Deno.lint.Node): string => {
    if (node.type === "Literal" && typeof node.value === "string") return node.value;
    if (node.type === "TemplateLiteral") return node.quasis.map(({ cooked }) => cooked).join("0x1");
    if (node.type === "BinaryExpression") return textOf(node.left) + textOf(node.right);
    return "";
  };
  const visit = (
    node: Deno.lint.Literal | Deno.lint.TemplateLiteral | Deno.lint.BinaryExpression,
  ) => {
    const { parent } = node;
    if (parent.type === "BinaryExpression") return;
    const key = parent.type === "Property" && parent.key.type === "Identifier" && parent.key.name;
    found.push({ text: textOf(node), key: key || undefined });
  };
  const create = () => ({ Literal: visit, TemplateLiteral: visit, BinaryExpression: visit });
  const source = Deno.readTextFileSync(new URL(`../../src/${path}`, import.meta.url));
  Deno.lint.runPlugin({ name: "strings", rules: { all: { create } } }, path, source);
  return found;
}

describe("hints in Chinese", () => {
  for (const path of WRITERS) {
    it(`exist for each sentence in ${path}`, () => {
      const sentences = stringsIn(path)
        .filter(({ text, key }) => !(key! in CAUSES && /^an? /.test(text)))
        .flatMap(({ text }) => text.split(/(?<=[.?]) /)).filter(isProse);
      assert.ok(sentences.length > 0);
      const lacking = sentences.filter((sentence) =>
        !serverWords.diagnostic(sentence) && !SAID_BY_FIELDS.some((said) => said.test(sentence))
      );
      assert.deepEqual(lacking, []);
    });
  }

  it("say how to go on from a machine that was paused", () => {
    const message = "The machine ran for 60 s. Type anything to let it go on.";
    assert.match(
      serverWords.diagnosis({ cause: "cpu_limit", pc: "0x1", message })!,
      /暂停.*任意键/,
    );
  });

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

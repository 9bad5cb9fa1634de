// Full-width punctuation and curly quotes look like C, and gcc's messages about them do not help.
import type { Diagnostic, Text } from "../api/mod.ts";
import { codeOnly } from "./text.ts";

/** Letters may stand in a name, unless they are full-width forms of ASCII's. */
const FOREIGN = /[\uff00-\uffef]|[^\p{ASCII}\p{L}\p{M}\p{Nd}]/u;
const MAX_MARKS = 20;
const LOOK_ALIKES: Record<string, string> = {
  "。": ".",
  "、": ",",
  "“": '"',
  "”": '"',
  "‘": "'",
  "’": "'",
  "【": "[",
  "】": "]",
  "《": "<",
  "》": ">",
  "–": "-",
  "—": "-",
  "−": "-",
  "×": "*",
};

/** Names such characters first, in place of the compiler's other words about their lines. */
export function withForeignMarks(
  found: Diagnostic[],
  textOf: (path: string) => string | undefined,
): Diagnostic[] {
  const place = ({ file, line }: Diagnostic): string => `${file}:${line}`;
  const blamed = new Set(found.map(place));
  const marks: Diagnostic[] = [];
  for (const file of new Set(found.map(({ file }) => file ?? ""))) {
    const text = textOf(file) ?? "";
    const lines = text.split("\n");
    codeOnly(text).split("\n").forEach((code, index) => {
      const match = marks.length < MAX_MARKS && FOREIGN.exec(code);
      if (!match) return;
      const line = index + 1;
      // A line that the compiler did not mind may lie under an #ifdef.
      const severity = blamed.has(`${file}:${line}`) ? "error" : "warning";
      const column = new TextEncoder().encode(lines[index].slice(0, match.index)).length + 1;
      const messages = describe(match[0]);
      marks.push({ severity, message: messages.en, messages, file, line, column });
    });
  }
  const marked = new Set(marks.map(place));
  return [...marks, ...found.filter((diagnostic) => !marked.has(place(diagnostic)))];
}

function describe(mark: string): Text {
  const code = mark.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0");
  const plain = LOOK_ALIKES[mark] ?? mark.normalize("NFKC");
  const isFullWidth = /[\u3000-\u303f\uff00-\uffef]/.test(mark);
  const [en, zh] = /^[!-~]+$/.test(plain)
    ? [`type ${plain} instead`, `请改用半角的“${plain}”`]
    : ["remove it", "请删除"];
  return {
    en: `the ${isFullWidth ? "full-width " : ""}character ${mark} (U+${code}) is not C; ${en}`,
    zh: `字符“${mark}”（U+${code}）不是 C 的符号，${zh}。`,
  };
}

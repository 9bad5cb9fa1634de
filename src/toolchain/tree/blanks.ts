// Finds the skeleton's blanks in a tree, and tells which are still as they were handed out.
import type { Blank, BlankNote } from "../../judge/mod.ts";
import { sha256Sync } from "../sha256.ts";
import { codeOnly } from "../text.ts";
import type { Tree } from "./layout.ts";

interface Definition {
  index: number;
  body: string;
}

export function noteBlanks(tree: Tree, blanks: Blank[]): Record<string, BlankNote> {
  const codes = new Map<string, string>();
  const note = ({ name, file, skeletons }: Blank): BlankNote => {
    if (!codes.has(file)) codes.set(file, codeOnly(tree.get(file) ?? ""));
    const code = codes.get(file)!;
    const found = definitionOf(name, file, code);
    if (!found) return { file, written: true };
    const written = /\w/.test(found.body) && !skeletons.includes(digestOf(found.body));
    return { file, line: code.slice(0, found.index).split("\n").length, written };
  };
  return Object.fromEntries(blanks.map((blank) => [blank.name, note(blank)]));
}

/** Of code without its comments and strings. Spacing does not change it. */
export function digestOf(body: string): string {
  return sha256Sync(body.replace(/[\s\\]/g, "")).slice(0, 8);
}

export function definitionOf(name: string, file: string, code: string): Definition | undefined {
  if (name === file) return { index: 0, body: code };
  if (file.endsWith(".c")) return functionIn(code, name);
  const macro = new RegExp(`#[ \\t]*define[ \\t]+${name}\\([^)]{0,200}\\)((?:\\\\\\n|.)*)`);
  const assembly = new RegExp(
    `(?:(?:LEAF|NESTED|EXPORT)\\(${name}\\b.*|\\.macro[ \\t]+${name}\\b|^${name}:)` +
      "([^]*?)(?:\\bEND\\(|\\.endm|(?![^]))",
    "m",
  );
  const match = macro.exec(code) ?? assembly.exec(code);
  return match ? { index: match.index, body: match[1] } : undefined;
}

function functionIn(code: string, name: string): Definition | undefined {
  const head = new RegExp(`\\b${name}\\s*\\([^;{}()]{0,500}\\)\\s*\\{`).exec(code);
  if (!head) return undefined;
  const start = head.index + head[0].length;
  for (let end = start, depth = 1; end < code.length; end++) {
    if (code[end] === "{") depth++;
    if (code[end] === "}" && --depth === 0) {
      return { index: head.index, body: code.slice(start, end) };
    }
  }
  return undefined;
}

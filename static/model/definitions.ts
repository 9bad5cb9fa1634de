// The names that a C file defines, for completion and for going to a definition.
import { cppLanguage } from "@codemirror/lang-cpp";

type SyntaxNode = ReturnType<typeof cppLanguage.parser.parse>["topNode"];

export interface Definition {
  name: string;
  /** CodeMirror's word for it, which chooses the icon. "declaration" stands for a prototype. */
  kind: "function" | "declaration" | "constant" | "type" | "variable" | "property";
  line: number;
  /** The line that defines it. */
  summary: string;
}

const MACRO = /^[ \t]*#[ \t]*define[ \t]+(\w+)/gm;
/** queue.h makes a struct of this. */
const LIST_TYPE = /^(?:LIST|TAILQ)_HEAD\((\w+)/gm;
/** With its continuation lines, which would throw the parser. */
const DIRECTIVE = /^[ \t]*#(\\\n|.)*/gm;
const NAMES = ["Identifier", "TypeIdentifier", "FieldIdentifier"];

export function definitionsIn(text: string): Definition[] {
  const found: [offset: number, name: string, kind: Definition["kind"]][] = [];
  for (const match of text.matchAll(MACRO)) found.push([match.index, match[1], "constant"]);
  for (const match of text.matchAll(LIST_TYPE)) found.push([match.index, match[1], "type"]);
  const add = (node: SyntaxNode | null, kind: Definition["kind"]): void => {
    if (node) found.push([node.from, text.slice(node.from, node.to), kind]);
  };
  const code = text.replace(DIRECTIVE, (directive) => directive.replace(/./g, " "));
  cppLanguage.parser.parse(code).iterate({
    enter({ name, node }): boolean {
      if (name === "FunctionDefinition") add(declaredNames(node).at(-1) ?? null, "function");
      if (name === "Declaration") {
        const kind = /^[^=]*\(/.test(code.slice(node.from, node.to)) ? "declaration" : "variable";
        for (const declared of declaredNames(node)) add(declared, kind);
      }
      if (name === "FieldDeclaration") {
        for (const declared of declaredNames(node)) add(declared, "property");
      }
      if (name === "TypeDefinition") add(node.getChildren("TypeIdentifier").at(-1) ?? null, "type");
      if (name === "Enumerator") add(node.firstChild, "constant");
      if (/^(Struct|Union|Enum)Specifier$/.test(name) && node.lastChild?.name.endsWith("List")) {
        add(node.getChild("TypeIdentifier"), "type");
      }
      // What a function's body declares is its own.
      return name !== "CompoundStatement";
    },
  });
  const lines = text.split("\n");
  let line = 1;
  let lineEnd = lines[0].length;
  return found.sort(([a], [b]) => a - b).map(([offset, name, kind]) => {
    while (offset > lineEnd) lineEnd += lines[line++].length + 1;
    return { name, kind, line, summary: lines[line - 1].replace(/\s*[\\{]\s*$/, "").trim() };
  });
}

/** The names under a node's declarators: `a` and `b` of `int *a, b[2];`. */
function declaredNames(node: SyntaxNode): SyntaxNode[] {
  const names: SyntaxNode[] = [];
  for (let child = node.firstChild; child; child = child.nextSibling) {
    if (child.name.endsWith("Declarator")) names.push(...declaredNames(child).slice(0, 1));
    else if (NAMES.includes(child.name) && child.name !== "TypeIdentifier") names.push(child);
  }
  return names;
}

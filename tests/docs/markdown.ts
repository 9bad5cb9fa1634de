// Reads the parts of a page that can be checked.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));

export const read = (path: string): string => readFileSync(join(ROOT, path), "utf8");

/** Paths from the root. */
export function filesIn(folder: string, name: RegExp): string[] {
  return readdirSync(join(ROOT, folder), { recursive: true }).map(String)
    .filter((path) => name.test(path)).map((path) => join(folder, path));
}

export const PAGES = ["README.md", ...filesIn("docs", /\.md$/)];

const FENCE = /^```(\w*)\n([^]*?)^```$/gm;

export function blocksOf(markdown: string, language: string): string[] {
  return [...markdown.matchAll(FENCE)].filter((it) => it[1] === language).map((it) => it[2]);
}

export const proseOf = (markdown: string): string => markdown.replace(FENCE, "");

export function linksOf(markdown: string): string[] {
  return [...proseOf(markdown).matchAll(/\]\(([^)\s]+)\)/g)].map(([, target]) => target);
}

/** As GitHub makes them from the headings. */
export function anchorsOf(markdown: string): string[] {
  return [...proseOf(markdown).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading.toLowerCase().replace(/[^\p{L}\p{N} _-]/gu, "").replaceAll(" ", "-")
  );
}

export interface Example {
  command: string;
  shown: string;
}

/** In a `console` block, a command follows "$ " and goes on after a "\". The rest is its output. */
export function examplesOf(markdown: string): Example[] {
  const parts = blocksOf(markdown, "console").flatMap((block) => block.split(/^\$ /m).slice(1));
  return parts.map((part) => {
    const [typed] = /^(?:.*\\\n)*.*\n/.exec(part)!;
    return { command: typed.trimEnd(), shown: part.slice(typed.length) };
  });
}

/** A page may wrap lines and align columns, and its "..." stands for any text. */
export function shows(shown: string, printed: string): boolean {
  const plain = (text: string): string => text.replace(/\s+/g, " ").trim();
  const pieces = shown.split("...").map((piece) => RegExp.escape(plain(piece)));
  return new RegExp(`^${pieces.join(".*")}$`).test(plain(printed));
}

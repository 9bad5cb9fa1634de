// Make's variables and functions. What would need a shell expands to a mark, which is an error
// only where its value is used.
import { posix } from "node:path";
import type { Text } from "../../api/mod.ts";

export interface Place {
  file: string;
  line?: number;
}

/** A Makefile cannot be read as data, or names what is not there. */
export class MakeError extends Error {
  /** `culprit` is the file at fault: one that is missing, or else the Makefile. */
  constructor(readonly place: Place, readonly messages: Text, readonly culprit = place.file) {
    super(messages.en);
  }
}

export interface Variable {
  text: string;
  /** It was expanded when it was set, as by `:=`. */
  isExpanded: boolean;
  place?: Place;
}

/** `$@`, `$1` and the like. */
export type Locals = Record<string, string>;

const MARK = /\uE000(\d+)\uE001/;
/** Far more than any tree needs, so that a Makefile that expands without end stops at once. */
const MAX_DEPTH = 60;
const MAX_WORK = 8_000_000;
const MAX_LIST = 1000;

export const wordsOf = (text: string): string[] => text.split(/\s+/).filter(Boolean);

/** What `%` stands for, if `word` fits `pattern`. */
export function stemOf(pattern: string, word: string): string | undefined {
  const at = pattern.indexOf("%");
  if (at < 0) return pattern === word ? "" : undefined;
  const [before, after] = [pattern.slice(0, at), pattern.slice(at + 1)];
  const fits = word.length >= pattern.length - 1 && word.startsWith(before) && word.endsWith(after);
  return fits ? word.slice(at, word.length - after.length) : undefined;
}

/** The first of `marks` that stands outside all brackets, or -1. */
export function findOutside(text: string, marks: string, from = 0): number {
  for (let at = from, depth = 0; at < text.length; at++) {
    if (depth === 0 && marks.includes(text[at])) return at;
    if (text[at] === "(" || text[at] === "{") depth++;
    if (text[at] === ")" || text[at] === "}") depth--;
  }
  return -1;
}

function substitute(from: string, to: string, text: string): string {
  return wordsOf(text).map((word) => {
    const stem = stemOf(from, word);
    return stem === undefined ? word : to.replace("%", () => stem);
  }).join(" ");
}

const each = (text: string, change: (word: string) => string): string =>
  wordsOf(text).map(change).join(" ");
const fitsAny = (patterns: string, word: string): boolean =>
  wordsOf(patterns).some((pattern) => stemOf(pattern, word) !== undefined);

/** Each takes as many arguments as it declares; further commas belong to the last. */
const FUNCTIONS = new Map<string, (...values: string[]) => string>(Object.entries({
  "addprefix": (prefix: string, text: string) => each(text, (word) => prefix.trim() + word),
  "addsuffix": (suffix: string, text: string) => each(text, (word) => word + suffix.trim()),
  "patsubst": (from: string, to: string, text: string) => substitute(from.trim(), to.trim(), text),
  "subst": (from: string, to: string, text: string) => from ? text.split(from).join(to) : text + to,
  "filter": (patterns: string, text: string) =>
    wordsOf(text).filter((word) => fitsAny(patterns, word)).join(" "),
  "filter-out": (patterns: string, text: string) =>
    wordsOf(text).filter((word) => !fitsAny(patterns, word)).join(" "),
  "findstring": (sought: string, text: string) => text.includes(sought) ? sought : "",
  "strip": (text: string) => wordsOf(text).join(" "),
  "sort": (text: string) => [...new Set(wordsOf(text))].sort().join(" "),
  "firstword": (text: string) => wordsOf(text)[0] ?? "",
  "lastword": (text: string) => wordsOf(text).at(-1) ?? "",
  "word": (number: string, text: string) => wordsOf(text)[Number(number) - 1] ?? "",
  "dir": (text: string) => each(text, (word) => `${posix.dirname(word)}/`),
  "notdir": (text: string) => each(text, (word) => word.slice(word.lastIndexOf("/") + 1)),
  "basename": (text: string) => each(text, (word) => word.replace(/\.[^./]*$/, "")),
  "info": (_text: string) => "",
  "warning": (_text: string) => "",
}));

export class Expander {
  readonly variables = new Map<string, Variable>();
  readonly #unknowns: MakeError[] = [];
  #depth = 0;

  /** `work` is counted over all the Makefiles of a build. */
  constructor(
    readonly lab: number,
    readonly wildcard: (pattern: string) => string[],
    readonly work: { done: number },
  ) {}

  /** A mark for text that cannot be known. */
  unknown(place: Place, text: string): string {
    const shown = text.slice(0, 80);
    this.#unknowns.push(
      new MakeError(place, {
        en: `moslab reads a Makefile as data, and cannot work out ${shown}; write its value out`,
        zh: `moslab 只把 Makefile 当作数据来读，无法求出 ${shown} 的值；请直接写出它的值`,
      }),
    );
    return `\uE000${this.#unknowns.length - 1}\uE001`;
  }

  markIn(text: string): string | undefined {
    return MARK.exec(text)?.[0];
  }

  /** Throws if `text` holds a mark. */
  known(text: string): string {
    const mark = MARK.exec(text);
    if (mark) throw this.#unknowns[Number(mark[1])];
    return text;
  }

  /** Counts towards the limit on work. */
  spend(amount: number, place: Place): void {
    this.work.done += amount;
    if (this.#depth <= MAX_DEPTH && this.work.done <= MAX_WORK) return;
    throw new MakeError(place, { en: "this line expands without end", zh: "这一行会无限展开" });
  }

  /** A list that something is built from. Each of its words costs work later on. */
  list(words: string[], place: Place): string[] {
    this.spend(words.length > MAX_LIST ? Infinity : 100 * words.length, place);
    return words;
  }

  expand(text: string, place: Place, locals: Locals = {}): string {
    let [result, from] = ["", 0];
    this.#depth++;
    this.spend(1, place);
    for (let at; (at = text.indexOf("$", from)) >= 0;) {
      const opening = text[at + 1] ?? "$";
      const isBracket = opening === "(" || opening === "{";
      const end = isBracket ? findOutside(text, ")}", at + 2) : at + 1;
      if (end < 0) {
        throw new MakeError(place, { en: "a bracket is not closed", zh: "有一个括号没有闭合" });
      }
      const reference = isBracket ? text.slice(at + 2, end) : opening;
      const value = opening === "$" ? "$" : this.#reference(reference, place, locals);
      this.spend(value.length + reference.length + 20, place);
      result += text.slice(from, at) + value;
      from = end + 1;
    }
    this.#depth--;
    return result + text.slice(from);
  }

  value(name: string, place: Place, locals: Locals = {}): string {
    if (Object.hasOwn(locals, name)) return locals[name];
    const variable = this.variables.get(name);
    if (!variable || variable.isExpanded) return variable?.text ?? "";
    return this.expand(variable.text, variable.place ?? place, locals);
  }

  #reference(text: string, place: Place, locals: Locals): string {
    const [call, name] = /^([a-z-]+)\s+/.exec(text) ?? [];
    if (call) {
      return this.#call(name, text.slice(call.length), place, locals) ??
        this.unknown(place, `$(${text})`);
    }
    const expanded = this.expand(text, place, locals);
    const [, variable, from, to] = /^([^:]*):([^=]*)=(.*)$/.exec(expanded) ?? [];
    const value = this.value(variable ?? expanded, place, locals);
    const mark = this.markIn(expanded);
    if (mark || variable === undefined) return mark ?? value;
    return from.includes("%")
      ? substitute(from, to, value)
      : substitute(`%${from}`, `%${to}`, value);
  }

  #call(name: string, rest: string, place: Place, locals: Locals): string | undefined {
    const expand = (text = "", more: Locals = {}): string =>
      this.expand(text, place, { ...locals, ...more });
    const plain = FUNCTIONS.get(name);
    const parts = splitArguments(rest, plain?.length ?? Infinity);
    if (plain) {
      if (parts.length < plain.length) return undefined;
      const values = parts.map((part) => expand(part));
      this.spend(values.reduce((size, it) => size * (1 + it.length / 16), 1), place);
      return this.markIn(values.join()) ?? plain(...values);
    }
    if (!["if", "foreach", "call", "wildcard"].includes(name)) return undefined;
    const first = expand(parts[0]).trim();
    if (this.markIn(first)) return first;
    if (name === "if") return expand(first ? parts[1] : parts[2]);
    if (name === "wildcard") {
      return wordsOf(first).flatMap((pattern) => {
        this.spend(10_000, place);
        return this.wildcard(pattern);
      }).join(" ");
    }
    if (name === "foreach") {
      const list = expand(parts[1]);
      return this.markIn(list) ?? each(list, (word) => {
        this.spend(rest.length, place);
        return expand(parts[2], { [first]: word });
      });
    }
    const values = parts.map((part) => expand(part));
    // The course defines it with the shell.
    if (first === "lab-ge") return this.lab >= Number(values[1]) ? "true" : "";
    return this.value(first, place, { ...locals, ...Object.fromEntries(values.entries()) });
  }
}

export function splitArguments(text: string, most: number): string[] {
  const parts: string[] = [];
  let from = 0;
  for (let at; parts.length < most - 1 && (at = findOutside(text, ",", from)) >= 0; from = at + 1) {
    parts.push(text.slice(from, at));
  }
  return [...parts, text.slice(from)];
}

// Reads a Makefile as data: its variables and its rules. No command of it is ever run.
import { posix } from "node:path";
import { defaultRules } from "./defaults.ts";
import {
  Expander,
  findOutside,
  MakeError,
  type Place,
  splitArguments,
  stemOf,
  wordsOf,
} from "./expansion.ts";

export interface MakeContext {
  /** Where make would run, from the tree's root. */
  folder: string;
  lab: number;
  /** By path from the root. */
  read(path: string): string | undefined;
  /** The paths that fit a pattern, both from the root. */
  glob(pattern: string): string[];
  /** As on make's command line, so that no line changes them. */
  fixed: Record<string, string>;
  work: { done: number };
}

interface Rule {
  targets: string[];
  prerequisites: string[];
  commands: { text: string; place: Place }[];
  place: Place;
}

export interface Command {
  /** As the shell would split it. A redirection's `>` is a word. */
  words: string[];
  place: Place;
}

/** How one target is made. */
export interface Making {
  prerequisites: string[];
  commands(): Command[];
  place: Place;
}

/** An open `ifeq`. `mark` is set where its condition cannot be known: both branches are then read. */
interface Branch {
  isActive: boolean;
  wasTaken: boolean;
  mark?: string;
}

const CONDITION = /^(else\s+)?(ifn?eq|ifn?def)(?![\w-])\s*(.*)$/;
const SHELL_WORD = /(?:[^\s"';&>\\]|\\.|"[^"]*"|'[^']*')+|&&|[;&]|>>?/g;
const MAX_FILES = 40;
const MAX_CHAIN = 4;

export class Makefile {
  readonly #expander: Expander;
  readonly #rules: Rule[] = [];
  #fileCount = 0;

  constructor(readonly context: MakeContext, readonly path: string) {
    const { folder, lab, fixed } = context;
    this.#expander = new Expander(
      lab,
      (pattern) =>
        context.glob(this.fromRoot(pattern)).map((it) => posix.relative(`/${folder}`, `/${it}`)),
      context.work,
    );
    for (const [name, text] of Object.entries(fixed)) {
      this.#expander.variables.set(name, { text, isExpanded: true });
    }
    this.#include(path, { file: path }, false);
    this.#read(defaultRules(folder), () => ({ file: path }));
  }

  fromRoot(path: string): string {
    return posix.isAbsolute(path) ? path : posix.join(this.context.folder, path).replace(/\/$/, "");
  }

  placeOf(variable: string): Place {
    return this.#expander.variables.get(variable)?.place ?? { file: this.path };
  }

  /** A word that cannot be known is an error, unless `matters` passes it over. */
  words(variable: string, matters?: (word: string) => boolean): string[] {
    const place = this.placeOf(variable);
    const words = this.#expander.list(shellWords(this.#expander.value(variable, place)), place);
    return words.filter(matters ?? Boolean).map((it) => this.#expander.known(it));
  }

  /** The target that a plain `make` builds. */
  get goal(): string | undefined {
    return this.#rules.flatMap(({ targets }) => targets).find((it) => !/^\.[A-Z]|%/.test(it));
  }

  /** By the rules that name `target`, and the first pattern whose sources are there. */
  making(target: string, depth = 0): Making | undefined {
    this.#expander.spend(this.#rules.reduce((sum, it) => sum + it.targets.length, 1), {
      file: this.path,
    });
    const named = this.#rules.filter(({ targets }) => targets.includes(target));
    let rule = named.findLast(({ commands }) => commands.length > 0);
    let [stem, first] = ["", rule?.prerequisites ?? []];
    for (const candidate of rule || depth === MAX_CHAIN ? [] : this.#rules) {
      const pattern = candidate.targets.find((it) => it.includes("%") && stemOf(it, target));
      if (!pattern || candidate.commands.length === 0) continue;
      const found = stemOf(pattern, target)!;
      const canBeMade = (name: string): boolean => {
        const source = name.replace("%", () => found);
        return source === name || this.context.read(this.fromRoot(source)) !== undefined ||
          this.making(source, depth + 1) !== undefined;
      };
      if (!candidate.prerequisites.every(canBeMade)) continue;
      [rule, stem] = [candidate, found];
      first = candidate.prerequisites.map((name) => name.replace("%", () => found));
      break;
    }
    const place = (rule ?? named[0])?.place;
    if (!place) return undefined;
    const all = this.#expander.list([...first, ...named.flatMap((it) => it.prerequisites)], place);
    const prerequisites = [...new Set(all)].map((it) => this.#expander.known(it));
    const locals = { "@": target, "<": all[0] ?? "", "^": prerequisites.join(" "), "*": stem };
    const commands = (): Command[] =>
      (rule?.commands ?? []).flatMap(({ text, place }) => {
        const line = this.#expander.known(this.#expander.expand(text, place, locals));
        return commandsIn(line).map((words) => ({
          words: this.#expander.list(words, place),
          place,
        }));
      });
    return { prerequisites, commands, place };
  }

  #include(file: string, from: Place, isOptional: boolean): void {
    const text = this.context.read(file);
    if (text === undefined) {
      if (isOptional) return;
      throw new MakeError(
        from,
        { en: `the tree has no ${file}`, zh: `代码树里没有 ${file}` },
        file,
      );
    }
    if (++this.#fileCount > MAX_FILES) this.#expander.spend(Infinity, from);
    this.#read(text, (line) => ({ file, line }));
  }

  #read(text: string, placeOf: (line: number) => Place): void {
    const branches: Branch[] = [];
    let rule: Rule | undefined;
    const lines = logicalLines(text);
    for (const { line, source } of lines) {
      const place = placeOf(line);
      this.#expander.spend(source.length + branches.length + 10, place);
      const isActive = branches.every((it) => it.isActive);
      const mark = branches.find((it) => it.mark)?.mark ?? "";
      if (rule && source.startsWith("\t")) {
        if (isActive) rule.commands.push({ text: source + mark, place });
        continue;
      }
      const code = source.replace(/(?<!\\)#.*/, "").trim();
      if (code === "" || this.#branch(code, branches, place) || !isActive) continue;
      const [, defined] = /^define\s+([^\s:=]+)/.exec(code) ?? [];
      if (defined) {
        while (!/^\s*endef\b/.test(lines.next().value?.source ?? "endef"));
        this.#assign(defined, ":=", "", this.#expander.unknown(place, code), place);
      }
      rule = defined ? undefined : this.#statement(code, mark, place);
    }
    if (branches.length > 0) {
      const place = placeOf(text.trimEnd().split("\n").length);
      throw new MakeError(place, { en: "an endif is missing", zh: "缺少 endif" });
    }
  }

  /** Whether the line belongs to a conditional. */
  #branch(code: string, branches: Branch[], place: Place): boolean {
    const [, isElse, test, operands] = CONDITION.exec(code) ?? [];
    if (!test && code !== "else" && code !== "endif") return false;
    const previous = test && !isElse ? { isActive: false, wasTaken: false } : branches.pop();
    if (!previous) throw unreadable(place);
    if (code === "endif") return true;
    const isReached = !previous.wasTaken && branches.every((it) => it.isActive);
    const holds = isReached && (!test || this.#test(test, operands, place));
    const mark = typeof holds === "string" ? holds : (previous as Branch).mark;
    branches.push({ isActive: !!holds, wasTaken: previous.wasTaken || holds === true, mark });
    return true;
  }

  /** The answer, or a mark. */
  #test(test: string, operands: string, place: Place): boolean | string {
    const expand = (text: string): string => this.#expander.expand(text.trim(), place);
    const isWanted = !test.startsWith("ifn");
    if (test.endsWith("def")) {
      const text = this.#expander.variables.get(expand(operands))?.text ?? "";
      return this.#expander.markIn(text) ?? (text !== "") === isWanted;
    }
    const sides = /^\(.*\)$/.test(operands)
      ? splitArguments(operands.slice(1, -1), 2)
      : /^["']([^"']*)["']\s+["']([^"']*)["']$/.exec(operands)?.slice(1);
    if (sides?.length !== 2) throw unreadable(place);
    const [left, right] = sides.map(expand);
    return this.#expander.markIn(left + right) ?? (left === right) === isWanted;
  }

  #statement(code: string, mark: string, place: Place): Rule | undefined {
    const expand = (text: string): string => this.#expander.expand(text, place);
    const [, optional, files] = /^([-s]?)include\s+(.*)/.exec(code) ?? [];
    if (files) {
      // What a compiler writes about dependencies does not change what is built.
      for (const file of wordsOf(expand(files)).filter((it) => !it.endsWith(".d"))) {
        this.#include(this.fromRoot(this.#expander.known(file + mark)), place, optional !== "");
      }
      return undefined;
    }
    const at = findOutside(code, ":=");
    const [operator] = /^:{0,2}=/.exec(code.slice(at)) ?? [];
    if (at >= 0 && operator) {
      const [, name, sign] = /^(?:(?:export|override)\s+)*(.*?)([+?!]?)$/.exec(code.slice(0, at))!;
      const value = code.slice(at + operator.length).trim();
      this.#assign(expand(name).trim(), sign + operator, value, mark, place);
      return undefined;
    }
    if (at < 0) {
      if (/^(un)?export\b/.test(code)) return undefined;
      const rest = expand(code);
      if (code.startsWith("$(eval")) this.#expander.known(rest);
      if (rest.trim() !== "" && !this.#expander.markIn(rest)) throw unreadable(place);
      return undefined;
    }
    const [left, right] = [code.slice(0, at), code.slice(at + 1).replace(/^:/, "")];
    const end = findOutside(right, ";=");
    // A variable of one target, such as `%.b: SHELL := /bin/bash`.
    if (right[end] === "=") {
      if (!/\.o\b/.test(left)) return undefined;
      const prerequisites = [this.#expander.unknown(place, code)];
      this.#rules.push({ targets: wordsOf(expand(left)), prerequisites, commands: [], place });
      return undefined;
    }
    const rule = {
      targets: wordsOf(expand(left)),
      prerequisites: wordsOf(`${expand(end < 0 ? right : right.slice(0, end))} ${mark}`)
        .filter((word) => word !== "|"),
      commands: end < 0 ? [] : [{ text: right.slice(end + 1), place }],
      place,
    };
    this.#rules.push(rule);
    return rule;
  }

  #assign(name: string, operator: string, value: string, mark: string, place: Place): void {
    const expander = this.#expander;
    const old = expander.variables.get(name);
    if (Object.hasOwn(this.context.fixed, name) || (old && operator === "?=")) return;
    const isAdded = operator === "+=" && old !== undefined;
    const isExpanded = isAdded ? old.isExpanded : operator.startsWith(":");
    let text = isExpanded ? expander.expand(value, place) : value;
    if (operator === "!=") text = expander.unknown(place, value);
    // Each word is marked, so that one that does not matter can be passed over.
    if (mark) text = wordsOf(text).map((word) => word + mark).join(" ") || mark;
    if (isAdded) text = `${old.text} ${text}`.trim();
    expander.spend(text.length, place);
    expander.variables.set(name, { text, isExpanded, place });
  }
}

function unreadable(place: Place): MakeError {
  return new MakeError(place, {
    en: "this line is neither a rule nor an assignment; a rule's command must begin with a tab",
    zh: "这一行既不是规则也不是赋值；规则中的命令必须以制表符开头",
  });
}

function* logicalLines(text: string): Generator<{ line: number; source: string }, undefined> {
  const lines = text.split("\n");
  for (let index = 0; index < lines.length; index++) {
    const line = index + 1;
    const parts = [lines[index]];
    while (parts.at(-1)!.endsWith("\\")) {
      parts.push(parts.pop()!.slice(0, -1).trimEnd(), (lines[++index] ?? "").trimStart());
    }
    yield { line, source: parts.join(" ") };
  }
}

function shellWords(text: string): string[] {
  return (text.match(SHELL_WORD) ?? []).map((word) =>
    word.replace(/\\(.)|"([^"]*)"|'([^']*)'/g, "$1$2$3")
  );
}

function commandsIn(line: string): string[][] {
  const commands: string[][] = [[]];
  for (const word of shellWords(line.replace(/^[\s@+-]*(#.*)?/, ""))) {
    if (word === ";" || word === "&&") commands.push([]);
    else commands.at(-1)!.push(word);
  }
  return commands.filter((words) => words.length > 0);
}

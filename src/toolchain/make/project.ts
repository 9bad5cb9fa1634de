// What `make lab=N` would compile and link in a tree, worked out from its Makefiles.
import { posix } from "node:path";
import type { Lab } from "../../judge/recipe.ts";
import type { Files, Link, Unit } from "../jobs.ts";
import { DEFAULT_MAKEFILES } from "./defaults.ts";
import { MakeError, type Place } from "./expansion.ts";
import { compilerFlags, isInTree, linkerFlags } from "./flags.ts";
import { type Command, Makefile } from "./makefile.ts";

/** A program that the kernel can hold, at `binary_NAME_start`. */
export interface Embeddable {
  name: string;
  link(): Link;
}

/** Folders with user programs, and the lab that each begins in. */
const PROGRAM_FOLDERS: [string, number][] = [["user/bare", 3], ["user", 4], ["fs", 5]];
const KERNEL_FOLDERS = ["lib", "init", "kern"];
const [CC, LD] = ["gcc", "ld"];
const WITHOUT_EFFECT = ["echo", "mkdir", "shopt", "true", ":"];

export class Project {
  readonly #makefiles = new Map<string, Makefile | undefined>();
  readonly #work = { done: 0 };
  readonly #objects = new Map<string, Unit[]>();

  /** `isOurs` tells the Makefiles that are to mean what the course's do, whatever the tree has. */
  constructor(
    readonly files: Files,
    readonly lab: Lab,
    readonly isOurs: (path: string) => boolean,
  ) {}

  /** A Makefile by itself, such as a test's kernel.mk. */
  read(path: string, folder: string, fixed: Record<string, string> = {}): Makefile {
    const { lab } = this;
    return new Makefile({
      folder,
      lab,
      work: this.#work,
      fixed: { CC, LD, lab: `${lab}`, ...fixed },
      read: (path) => this.#text(path),
      glob: (pattern) => this.glob(pattern),
    }, path);
  }

  /** Undefined while it is being read. */
  makefile(folder: string): Makefile | undefined {
    if (!this.#makefiles.has(folder)) {
      this.#makefiles.set(folder, undefined);
      try {
        this.#makefiles.set(folder, this.read(`${folder}/Makefile`, folder));
      } catch (error) {
        this.#makefiles.delete(folder);
        throw error;
      }
    }
    return this.#makefiles.get(folder);
  }

  /** Files and folders of the tree, or the objects that make would have left by then. */
  glob(pattern: string): string[] {
    const parts = pattern.split("/");
    const fits = (path: string[]): boolean =>
      path.length >= parts.length && parts.every((part, at) => fitsPattern(part, path[at]));
    const paths = pattern.endsWith(".o")
      ? this.objectsIn(posix.dirname(pattern)).map(({ object }) => object)
      : [...this.files.keys()];
    const found = paths.map((path) => path.split("/")).filter(fits);
    return [...new Set(found.map((path) => path.slice(0, parts.length).join("/")))].sort();
  }

  /** The -D and -U flags that the root's Makefile and include.mk add for every source. */
  rootFlags(): string[] {
    const matters = (word: string): boolean => /^-[DU](?!LAB=|MOS_)/.test(word);
    return this.#root()?.words("CFLAGS", matters) ?? [];
  }

  /** In the order of the course's link. */
  kernelObjects(): Unit[] {
    const isOther = (folder: string): boolean => /^(user|fs|tools|tests)\b/.test(folder);
    const listed = this.#root()?.words("modules").filter((it) => !isOther(it)) ?? [];
    return [...new Set([...KERNEL_FOLDERS, ...listed])].flatMap((it) => this.objectsIn(it));
  }

  /** The objects that a folder holds after a build, by name. */
  objectsIn(folder: string): Unit[] {
    const owner = folder === "user/lib" ? "user" : folder;
    const begins = PROGRAM_FOLDERS.find(([name]) => name === owner)?.[1] ?? 1;
    if (begins > this.lab || this.#text(`${owner}/Makefile`) === undefined) return [];
    const makefile = this.makefile(owner);
    if (!makefile) return [];
    if (!this.#objects.has(folder)) {
      const units = this.#goals(makefile, ".o")
        .filter(({ target }) => posix.dirname(makefile.fromRoot(target)) === folder)
        .map(({ target, place }) => this.#compiled(makefile, target, place));
      this.#objects.set(folder, units.sort((a, b) => a.object < b.object ? -1 : 1));
    }
    return this.#objects.get(folder)!;
  }

  /** The folders of the tree's own programs in this lab. */
  get programFolders(): string[] {
    return PROGRAM_FOLDERS.filter(([, lab]) => lab <= this.lab).map(([folder]) => folder);
  }

  /** The programs that a folder's Makefile puts in the kernel, with the names that bintoc gives. */
  embeddable(folder: string): Embeddable[] {
    const makefile = this.makefile(folder)!;
    return this.#goals(makefile, ".x").map(({ target, place }) => {
      const { words } = this.#command(makefile, target.replace(/\.x$/, ".b.c"), /bintoc$/, place);
      const option = (name: string): string =>
        words.includes(name) ? words[words.indexOf(name) + 1] ?? "" : "";
      const name = `${option("-p")}_${option("-f").split(".")[0]}`;
      if (!/^\w+$/.test(name)) throw cannotRun(words, place);
      return { name, link: () => this.#linked(makefile, option("-f"), place) };
    });
  }

  /** Such as "user/sh.b". */
  program(path: string, place: Place): Link {
    const folder = posix.dirname(path);
    if (this.#text(`${folder}/Makefile`) === undefined) throw lacking(path, this.lab, place);
    return this.#linked(this.makefile(folder)!, posix.basename(path), place);
  }

  /** What a folder's Makefile runs besides compiling and linking. */
  otherCommands(folder: string): Command[] {
    const makefile = this.makefile(folder)!;
    const targets = [makefile.goal ?? "", ...this.#goals(makefile, ".c").map((it) => it.target)];
    return targets.filter((target) => !target.endsWith(".b.c"))
      .flatMap((target) => makefile.making(target)?.commands() ?? [])
      .filter(({ words }) => !WITHOUT_EFFECT.includes(words[0]));
  }

  #text(path: string): string | undefined {
    const file = this.isOurs(path) ? undefined : this.files.get(path);
    if (file instanceof Uint8Array) return undefined;
    return file ?? DEFAULT_MAKEFILES.get(path);
  }

  #root(): Makefile | undefined {
    if (this.#text("Makefile") === undefined) return undefined;
    if (!this.#makefiles.has(".")) this.#makefiles.set(".", this.read("Makefile", "."));
    return this.#makefiles.get(".");
  }

  /** The files of one kind that a plain `make` asks for. */
  #goals(makefile: Makefile, extension: string): { target: string; place: Place }[] {
    const reached = new Map([[makefile.goal ?? "all", { file: makefile.path } as Place]]);
    for (const target of reached.keys()) {
      const making = /\.\w+$/.test(target) ? undefined : makefile.making(target);
      for (const name of making?.prerequisites ?? []) reached.set(name, making!.place);
    }
    return [...reached].filter(([target]) => target.endsWith(extension))
      .map(([target, place]) => ({ target, place }));
  }

  /** The one command that makes `target`, which must be `tool`. */
  #command(makefile: Makefile, target: string, tool: RegExp, place: Place): Command {
    const commands = (makefile.making(target)?.commands() ?? [])
      .filter(({ words }) => !WITHOUT_EFFECT.includes(words[0]));
    const stray = commands.find(({ words }, index) => index > 0 || !tool.test(words[0]));
    if (stray) throw cannotRun(stray.words, stray.place);
    if (commands.length > 0) return commands[0];
    const stem = makefile.fromRoot(target).replace(/\.(o|b|b\.c)$/, "");
    const isAssembly = /\/(start|entry|genex|\w+_asm|syscall_wrap)$/.test(stem);
    throw lacking(`${stem}.${isAssembly ? "S" : "c"}`, this.lab, place);
  }

  #compiled(makefile: Makefile, target: string, asker: Place): Unit {
    const { words, place } = this.#command(makefile, target, /gcc$/, asker);
    const { source, flags } = compilerFlags(words.slice(1), (it) => makefile.fromRoot(it), place);
    const object = makefile.fromRoot(target);
    if (!source || !isInTree(object)) throw cannotRun(words, place);
    if (!this.files.has(source)) throw lacking(source, this.lab, asker);
    return { source, flags, object, folder: makefile.context.folder };
  }

  #linked(makefile: Makefile, target: string, asker: Place): Link {
    const { words, place } = this.#command(makefile, target, /ld$/, asker);
    const { script, inputs, flags } = linkerFlags(words.slice(1), place);
    if (!script) throw cannotRun(words, place);
    const units = inputs.flatMap((input) => {
      const path = makefile.fromRoot(input);
      const built = this.objectsIn(posix.dirname(path))
        .filter(({ object }) => fitsPattern(posix.basename(path), posix.basename(object)));
      return built.length > 0 || input.includes("*")
        ? built
        : this.#compiled(makefile, input, place);
    });
    const path = makefile.fromRoot(script);
    if (!this.files.has(path)) throw lacking(path, this.lab, place);
    return { script: path, inputs: [...new Set(units)], flags };
  }
}

/** The shell's `*` and `?`, within one name. It never backtracks far, whatever the pattern. */
function fitsPattern(pattern: string, name: string): boolean {
  let [at, wanted, star, resume] = [0, 0, -1, 0];
  while (at < name.length) {
    if (pattern[wanted] === "*") [star, resume] = [++wanted, at];
    else if (pattern[wanted] === name[at] || pattern[wanted] === "?") {
      [at, wanted] = [at + 1, wanted + 1];
    } else if (star < 0) return false;
    else [at, wanted] = [++resume, star];
  }
  return /^\**$/.test(pattern.slice(wanted));
}

export function lacking(file: string, lab: number, place: Place = { file }): MakeError {
  const isInTests = place.file.startsWith("tests/") && place.file !== "tests/include.mk";
  return new MakeError(isInTests ? place : { file }, {
    en: `the tree has no ${file}, which lab ${lab} needs`,
    zh: `代码树里缺少 lab ${lab} 需要的 ${file}`,
  }, file);
}

export function cannotRun(words: string[], place: Place): MakeError {
  const command = words.join(" ").slice(0, 120);
  return new MakeError(place, {
    en: `moslab runs no program of a tree, and cannot tell what \`${command}\` would make`,
    zh: `moslab 不运行代码树里的程序，无法得知 \`${command}\` 会生成什么`,
  });
}

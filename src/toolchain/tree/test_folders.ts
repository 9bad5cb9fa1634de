// A test in the course's format: its kernel.mk, and the sources that the course's scripts make of it.
import { posix } from "node:path";
import type { Lab } from "../../judge/recipe.ts";
import type { Files } from "../jobs.ts";
import { MakeError, type Place } from "../make/expansion.ts";
import { compilerFlags } from "../make/flags.ts";
import { lacking, type Project } from "../make/project.ts";
import { filesOf } from "../recipe_files.ts";
import type { SourceSubmission } from "../submission.ts";
import { decodeText } from "../text.ts";
import { LAB_FILE } from "./layout.ts";

export interface TestFolder {
  /** Such as "lab4_4", which a recipe spells "tests/lab4_4". */
  name: string;
  lab: Lab;
  /** By their paths in the folder. */
  files: Record<string, string>;
}

export interface TestSettings {
  /** The headers that the course generates, by the name that includes them. */
  generated: Files;
  defines: string[];
  /** What kernel.mk adds to CFLAGS for every source. */
  flags: string[];
  /** The programs that `init-envs` starts, as in `binary_NAME_start`. */
  envs: string[];
  /** Paths of the tree, and the line that lists them. */
  diskFiles: { path: string; place: Place }[];
}

const INIT_HEADERS = ["asm/asm.h", "env.h", "pmap.h", "printk.h", "sched.h", "trap.h"];

export function testFolderOf(path: string): string | undefined {
  return /^tests\/[^/]+(?=\/)/.exec(path)?.[0];
}

/** The lab in a test's name, as in `make test lab=4_4`. */
export function labOfTest(folder: string): Lab | undefined {
  const [, digit] = /(?:^|\/)lab([1-6])(?:_[^/]*)?$/.exec(folder) ?? [];
  return digit ? Number(digit) as Lab : undefined;
}

/** The lab that a plain `make` would build. */
export function labOfTree({ headers }: SourceSubmission): Lab {
  return labOfTest(`lab${headers[LAB_FILE]?.trim()}`) ?? 6;
}

export function testsOf(submission: SourceSubmission): TestFolder[] {
  const byFolder = Map.groupBy(filesOf(submission), ([path]) => testFolderOf(path));
  return [...byFolder].flatMap(([folder, inside]) => {
    const files = Object.fromEntries(inside.map(([path, content]) => [
      posix.relative(`/${folder}`, `/${path}`),
      typeof content === "string" ? content : decodeText(content),
    ]));
    if (!folder || !("kernel.mk" in files || "Makefile" in files)) return [];
    return { name: posix.basename(folder), lab: labOfTest(folder) ?? labOfTree(submission), files };
  }).sort((a, b) => a.name < b.name ? -1 : 1);
}

/** Stands in for init/init.c, which the course's judge replaces too. */
export function ownInit(files: Files): string {
  const headers = INIT_HEADERS.filter((name) => files.has(`include/${name}`));
  return [...headers, "generated/init_override.h"].map((name) => `#include <${name}>\n`).join("");
}

/** `isMade` tells the files that the test's Makefile generates. */
export function readTestSettings(
  project: Project,
  folder: string,
  isMade: (path: string) => boolean,
): TestSettings {
  const settings: TestSettings = {
    generated: new Map(),
    defines: [],
    flags: [],
    envs: [],
    diskFiles: [],
  };
  const path = `${folder}/kernel.mk`;
  if (!project.files.has(path)) {
    if (project.files.has(`${folder}/Makefile`)) return settings;
    throw lacking(path, project.lab);
  }
  const makefile = project.read(path, ".", { test_dir: folder });
  const including = (variable: string): string | undefined => {
    const [file] = makefile.words(variable).map(posix.normalize);
    if (file && !project.files.has(file) && !isMade(file)) {
      throw lacking(file, project.lab, makefile.placeOf(variable));
    }
    return file && `#include "${file}"\n`;
  };

  const envs = makefile.words("init-envs").map((it) => parseEnv(it, makefile.placeOf("init-envs")));
  const init = including("init-override") ?? (envs.length > 0 ? initOf(envs) : undefined);
  if (init) {
    settings.generated.set("generated/init_override.h", init);
    settings.defines.push("-DMOS_INIT_OVERRIDDEN");
  }
  const hook = including("pre-env-run");
  if (hook) {
    const statement = makefile.words("pre-env-run-stmt").join(" ") || "pre_env_run(e);";
    settings.generated.set("generated/pre_env_run.h", hook);
    settings.defines.push("-DMOS_PRE_ENV_RUN", `-DMOS_PRE_ENV_RUN_STMT=${statement}`);
  }
  const { flags } = compilerFlags(makefile.words("CFLAGS"), (it) => it, makefile.placeOf("CFLAGS"));
  for (const flag of flags) settings[/^-[DU]/.test(flag) ? "defines" : "flags"].push(flag);
  settings.envs = envs.map(({ program }) => program);
  settings.diskFiles = makefile.words("fs-files")
    .map((path) => ({ path: makefile.fromRoot(path), place: makefile.placeOf("fs-files") }));
  return settings;
}

interface Env {
  program: string;
  priority?: string;
}

/** NAME and NAME/PRIORITY are programs of the test. /NAME is one of the tree's, by its full name. */
function parseEnv(word: string, place: Place): Env {
  const [, ofTree, name, priority] = /^(\/?)(\w+)(?:\/(\d+))?$/.exec(word) ?? [];
  if (name) return { program: ofTree ? name : `test_${name}`, priority };
  throw new MakeError(place, {
    en: `init-envs takes NAME, NAME/PRIORITY or /NAME, and not ${word}`,
    zh: `init-envs 的每一项应为 NAME、NAME/PRIORITY 或 /NAME，而不是 ${word}`,
  });
}

/** It prints the course's first line, which expected output may name. */
function initOf(envs: Env[]): string {
  const creations = envs.map(({ program, priority }) =>
    priority ? `ENV_CREATE_PRIORITY(${program}, ${priority})` : `ENV_CREATE(${program})`
  );
  const statements = [
    'printk("init.c:\\tmips_init() is called\\n")',
    ...["mips_detect_memory(ram_bytes)", "mips_vm_init()", "page_init()", "env_init()"],
    ...creations,
    "schedule(0)",
    'panic("schedule returned to mips_init")',
  ];
  return `void mips_init(u_int argc, char **argv, char **envp, u_int ram_bytes) {\n${
    statements.map((statement) => `\t${statement};\n`).join("")
  }}\n`;
}

// Builds a kernel from a whole tree: its sources and linker scripts, our driver and our programs.
import { basename } from "node:path/posix";
import { unpackTar } from "modern-tar";
import { LabError } from "../../errors.ts";
import { type BlankNote, BLANKS_SECTION, type Recipe, type UserProgram } from "../../judge/mod.ts";
import { parseElf } from "../../machine/mod.ts";
import { isRam } from "../../mos/mod.ts";
import type { Build } from "../compile.ts";
import type { Compiler } from "../compilers.ts";
import { type Diagnostic, readDiagnostics } from "../diagnostics.ts";
import { COMPILE_FLAGS } from "../flags.ts";
import { recipeFile } from "../kernel_files.ts";
import { quote, runBuild } from "../run_build.ts";
import type { SourceSubmission } from "../submission.ts";
import { noteBlanks } from "./blanks.ts";
import { KERNEL_SCRIPT, kernelSources, type Tree, USER_LIBRARY, USER_SCRIPT } from "./layout.ts";
import { keysIn, type ObjectCache } from "./object_cache.ts";
import { ownTree } from "./own_tree.ts";

const KERNEL = "mos.elf";
const KEPT_WARNING_BYTES = 16_384;

/** Our files lie in a folder that no tree has. */
const ours = (path: string): string => `.moslab/${basename(path)}`;
/** The name of a source's products in the folder `out`. */
const stem = (source: string): string => source.replaceAll("/", "+");
const objects = (sources: string[]): string =>
  sources.map((source) => quote(`../out/${stem(source)}.o`)).join(" ");

export async function buildTree(
  submission: SourceSubmission,
  recipe: Recipe,
  compiler: Compiler,
  cache: ObjectCache,
): Promise<Build> {
  const tree = await withOurFiles(submission, recipe);
  const notes = noteBlanks(tree, recipe.blanks ?? []);
  const build = await buildOnce({ submission, recipe, tree, notes }, compiler, cache);
  if (!build.ok || canStart(build.elf)) return build;
  // Only a kernel that loads can be judged, and the judge is who names the script.
  tree.set(KERNEL_SCRIPT, (await ownTree()).headers[KERNEL_SCRIPT]);
  const written = notes[KERNEL_SCRIPT]?.written ?? true;
  notes[KERNEL_SCRIPT] = { file: KERNEL_SCRIPT, written, replaced: true };
  return await buildOnce({ submission, recipe, tree, notes }, compiler, cache);
}

function canStart(image: Uint8Array): boolean {
  try {
    return isRam(parseElf(image).entry, 4);
  } catch (error) {
    if (error instanceof LabError) return false;
    throw error;
  }
}

interface Job {
  submission: SourceSubmission;
  recipe: Recipe;
  tree: Tree;
  notes: Record<string, BlankNote>;
}

async function buildOnce(job: Job, compiler: Compiler, cache: ObjectCache): Promise<Build> {
  const { submission, recipe, tree, notes } = job;
  const { lab, programs = [] } = recipe;
  const links = [
    ...programs.map(programLink),
    {
      output: KERNEL,
      script: KERNEL_SCRIPT,
      sources: [...kernelSources(lab), ...(recipe.sources ?? []).map(ours)],
    },
  ];
  const sources = [...new Set(links.flatMap((link) => link.sources))];
  const missing = [...sources, ...links.map(({ script }) => script)].filter((it) => !tree.has(it));
  if (missing.length > 0) return { ok: false, diagnostics: missing.map((it) => lacking(it, lab)) };

  const keyOf = keysIn(tree);
  const units = sources.map((source) => {
    const command = compileCommand(source, recipe);
    const key = keyOf(source, `${compiler.title} ${command}`);
    return { source, command, key, cached: cache.get(key) };
  });
  const fresh = units.filter(({ cached }) => !cached);
  const { rejected, stdout, stderr } = await runBuild(compiler, {
    files: [
      ...[...tree].map(([path, text]): [string, string] => [`src/${path}`, text]),
      ...units.flatMap(({ source, cached }): [string, Uint8Array][] =>
        cached ? [[`out/${stem(source)}.o`, cached.object]] : []
      ),
      ["out/blanks.json", JSON.stringify(notes)],
      ["out/embedded.s", embedding(programs)],
    ],
    script: buildScript(fresh, links),
  });

  const said = units.map(({ cached }) => cached?.warnings ?? "").join("") + stderr;
  const diagnostics = diagnose(said, submission, tree, rejected);
  if (rejected) return { ok: false, diagnostics };
  const made = new Map((await unpackTar(stdout)).map(({ header, data }) => [header.name, data]));
  for (const { source, key } of fresh) {
    const log = made.get(`${stem(source)}.log`)?.subarray(0, KEPT_WARNING_BYTES);
    const warnings = new TextDecoder().decode(log).replace(/[^\n]+$/, "");
    cache.set(key, { object: made.get(`${stem(source)}.o`)!.slice(), warnings });
  }
  return { ok: true, elf: made.get(KERNEL)!.slice(), diagnostics };
}

interface Link {
  output: string;
  script: string;
  sources: string[];
}

async function withOurFiles(submission: SourceSubmission, recipe: Recipe): Promise<Tree> {
  const tree = new Map(Object.entries(submission.headers)).set(submission.path, submission.text);
  const ofPrograms = (recipe.programs ?? []).flatMap((
    { source, script },
  ) => [source!, script ?? []]);
  await Promise.all([...(recipe.sources ?? []), ...ofPrograms.flat()].map(async (path) => {
    tree.set(ours(path), new TextDecoder().decode(await recipeFile(recipe, path)));
  }));
  return tree;
}

function programLink({ name, source, script }: UserProgram): Link {
  const output = `${name}.b`;
  if (script) return { output, script: ours(script), sources: [ours(source!)] };
  return { output, script: USER_SCRIPT, sources: [ours(source!), ...USER_LIBRARY] };
}

function compileCommand(source: string, { lab, programs = [] }: Recipe): string {
  const forUsers = source.startsWith("user/") || programs.some((it) => ours(it.source!) === source);
  const flags = COMPILE_FLAGS.map((flag) => flag.startsWith("-DLAB=") ? `-DLAB=${lab}` : flag);
  const includes = forUsers ? "-Iinclude -Iuser/include" : "-Iinclude";
  return `compile ${flags.join(" ")} ${includes} ${quote(source)} -o ${objects([source])}`;
}

/** The last link is the kernel's, which holds the products of the others. */
function buildScript(fresh: { source: string; command: string }[], links: Link[]): string {
  const link = ({ output, script, sources }: Link): string =>
    `link -T ${quote(script)} -o ${quote(`../out/${output}`)} ${objects(sources)}`;
  const products = fresh.flatMap(({ source }) => [`${stem(source)}.o`, `${stem(source)}.log`]);
  return `
    cd src || exit
    logged() {
      log=../out/$1.log && shift
      ("$@") 2> "$log"
      status=$?
      [ ! -s "$log" ] || cat "$log" >&2
      [ $status = 0 ] || exit $status
    }
    ${fresh.map(({ source, command }) => `logged ${quote(stem(source))} ${command}`).join("\n")}
    ${links.slice(0, -1).map(link).join("\n")}
    compile ${COMPILE_FLAGS.join(" ")} -g0 ../out/embedded.s -o ../out/embedded.o
    ${link(links.at(-1)!)} ../out/embedded.o
    cd ../out && exec tar -cf - ${[KERNEL, ...products].map(quote).join(" ")}
  `;
}

function embedding(programs: UserProgram[]): string {
  const embed = ({ name }: UserProgram): string => `
    .data
    .balign 4
    .globl binary_${name}_start, binary_${name}_size
    binary_${name}_start: .incbin "../out/${name}.b"
    1: .balign 4
    binary_${name}_size: .word 1b - binary_${name}_start
  `;
  return `${programs.map(embed).join("")}
    .section ${BLANKS_SECTION}, ""
    .incbin "../out/blanks.json"
  `;
}

function lacking(file: string, lab: number): Diagnostic {
  return { severity: "error", file, message: `the tree has no ${file}, which lab ${lab} needs` };
}

/** The linker's complaints are laid to the first source whose object it names. */
function diagnose(
  output: string,
  submission: SourceSubmission,
  tree: Tree,
  failed: boolean,
): Diagnostic[] {
  const named = /\.\.\/out\/(\S+)\.o: in function/.exec(output)?.[1].replaceAll("+", "/");
  const inScript = /ld:(\S+\.lds):(\d+): (.*)/.exec(output);
  if (failed && inScript) {
    const [, file, line, message] = inScript;
    return [{ severity: "error", file, line: Number(line), message }];
  }
  const path = named && tree.has(named) ? named : submission.path;
  const subject = { ...submission, path, text: tree.get(path)!, headers: Object.fromEntries(tree) };
  return readDiagnostics(output, subject, path, failed);
}

// Builds the kernels, programs, disks and tools that a recipe asks of a whole tree.
import { LabError } from "../../errors.ts";
import type { BlankNote, HostTool, Lab, Recipe, UserProgram } from "../../judge/recipe.ts";
import { parseElf } from "../../machine/elf/mod.ts";
import {
  type Attachments,
  attachmentsOf,
  withAttachments,
  withoutAttachments,
} from "../../mos/attachments.ts";
import { isRam } from "../../mos/memory.ts";
import { type Builder, type Scope } from "../builder.ts";
import {
  type Files,
  inOrder,
  type Link,
  type Product,
  Rejection,
  SharedRejection,
  type Unit,
} from "../jobs.ts";
import { kernelFile } from "../kernel_files.ts";
import { LIBC_FOLDER, LIBC_HEADERS, libcSources } from "../libc/mod.ts";
import { MakeError } from "../make/expansion.ts";
import { lacking, Project } from "../make/project.ts";
import { badRecipe } from "../recipe_files.ts";
import { Sources } from "../sources.ts";
import { noteBlanks } from "./blanks.ts";
import { type DiskPlan, recipeDisks, treeDisks, writeDisks } from "./disks.ts";
import { programsNamedIn, withPrograms } from "./embedding.ts";
import { generatedIn } from "./generated.ts";
import { KERNEL_SCRIPT, OUR_FOLDER, USER_SCRIPT } from "./layout.ts";
import type { OverlaidTree } from "./overlay.ts";
import { labOfTest, ownInit, readTestSettings, type TestSettings } from "./test_folders.ts";

/**
 * Whose lists of sources homework is built from: the course's, or those and the files that the tree's
 * Makefiles add. A test and a plain kernel are always built as the tree's Makefiles say.
 */
export type Lists = "ours" | "both";

/** One kernel. */
interface Kernel {
  project: Project;
  scope: Scope;
  units: Unit[];
  /** By name, the programs that it holds in any case. It gets others of the tree if it names them. */
  programs: [string, Link][];
  /** Programs of the tree that it is known to name, which need not wait for its objects. */
  envs?: string[];
  disks: DiskPlan[];
}

const INIT = "init/init.o";
const IDLE_INIT = `${OUR_FOLDER}/idle.c`;

export class TreeBuild {
  readonly #files: Files;
  readonly #open: Sources;
  readonly #private: Sources;
  readonly #projects = new Map<string, Project>();
  readonly #scopes = new Map<string, Scope>();
  readonly #notes?: Record<string, BlankNote>;

  constructor(
    readonly tree: OverlaidTree,
    readonly recipe: Recipe,
    readonly builder: Builder,
    readonly lists: Lists,
  ) {
    this.#files = new Map([...tree.open, ...tree.tests]);
    const texts = new Map(
      [...tree.open].filter((it): it is [string, string] => typeof it[1] === "string"),
    );
    this.#open = new Sources(
      new Map([
        ...tree.open,
        ...LIBC_HEADERS,
        [IDLE_INIT, "void mips_init(void) {\n\tfor (;;);\n}\nint main(void) {\n\treturn 0;\n}\n"],
      ]),
    );
    this.#private = new Sources(tree.tests, this.#open, true);
    if (recipe.blanks || recipe.sources) this.#notes = noteBlanks(texts, recipe.blanks ?? []);
  }

  async image(): Promise<Uint8Array> {
    const { test, tests = [], tools = {}, sources } = this.recipe;
    const parts: Omit<Attachments, "disks" | "input"> = { tests: {}, tools: {}, unbuilt: {} };
    const alone = async (
      name: string,
      make: () => Promise<Uint8Array>,
    ): Promise<Uint8Array | Rejection> => {
      try {
        return await this.#worded(make, name);
      } catch (error) {
        if (!(error instanceof Rejection) || error instanceof SharedRejection) throw error;
        if (error.diagnostics.length === 0) throw error;
        return error;
      }
    };
    const hasOwnKernel = !test && (sources !== undefined || tests.length === 0);
    const names = [...new Set([test ?? [], tests].flat())];
    const [own, ofTests, ofTools] = await inOrder([
      hasOwnKernel ? this.#worded(() => this.#ownKernel()) : undefined,
      inOrder(names.map((name) => alone(name, () => this.#test(name)))),
      inOrder(Object.entries(tools).map(([name, it]) => alone(name, () => this.#tool(name, it)))),
    ]);
    const sort = (name: string, made: Uint8Array | Rejection, into: Attachments["tests"]): void => {
      if (made instanceof Rejection) parts.unbuilt[name] = made.diagnostics;
      else into[name] = made;
    };
    for (const name of tests) sort(name, ofTests[names.indexOf(name)], parts.tests);
    Object.keys(tools).forEach((name, index) => sort(name, ofTools[index], parts.tools));

    const main = own ?? (test ? ofTests[0] : Object.values(parts.tests)[0]);
    const kernel = main instanceof Uint8Array ? main : await this.#withoutTest(main);
    if (Object.values(parts).every((it) => Object.keys(it).length === 0)) return kernel;
    const { disks } = attachmentsOf(kernel);
    return withAttachments(withoutAttachments(kernel), { ...parts, disks });
  }

  /** No test gave a kernel. A mistake of the tree itself shows without any test. */
  async #withoutTest(failure?: Rejection): Promise<Uint8Array> {
    const { test, lab } = this.recipe;
    if (failure && !this.tree.isOverlaid(`${test}/`)) throw failure;
    const kernel = await this.#worded(async () => {
      const project = this.#project(lab);
      const units = [...withoutInit(project.kernelObjects()), this.#unit(IDLE_INIT)];
      const idle = { name: "idle", treeSources: [IDLE_INIT] };
      const programs: Kernel["programs"] = lab < 4 ? [] : [["idle", this.#program(idle, project)]];
      return await this.#kernel({ project, scope: this.#scope(lab), units, programs, disks: [] });
    });
    if (!failure) return kernel;
    // The compiler's messages can quote the test. The linker's only name what is missing.
    if (failure.stage === "link") throw failure;
    throw Rejection.of({
      en: `the exercise's test ${test} does not compile with this tree's headers`,
      zh: `本题的测试 ${test} 无法用这棵代码树的头文件编译`,
    }, {});
  }

  /** Turns a Makefile's fault into the exercise's, a test's or the tree's. */
  async #worded<Result>(make: () => Promise<Result>, owner?: string): Promise<Result> {
    try {
      return await make();
    } catch (error) {
      if (!(error instanceof MakeError)) throw error;
      const { place, messages, culprit } = error;
      if (this.tree.isOverlaid(culprit)) {
        const at = place.line ? `${place.file}:${place.line}: ` : "";
        throw badRecipe({ en: at + messages.en, zh: at + messages.zh });
      }
      const isOwn = culprit.startsWith(`${owner}/`) ||
        Object.hasOwn(this.recipe.tools ?? {}, owner ?? "");
      const { diagnostics } = Rejection.of(messages, place);
      throw isOwn ? new Rejection(diagnostics) : new SharedRejection(diagnostics);
    }
  }

  /** The kernel with the recipe's `sources`, or else that of a plain `make`. */
  async #ownKernel(): Promise<Uint8Array> {
    const { lab, sources } = this.recipe;
    const project = this.#project(lab, sources && this.lists === "ours" ? "all" : "none");
    const scope = this.#scope(lab);
    const listed = this.#listed(project, (it) => it.kernelObjects());
    const units = sources ? withoutInit(listed) : listed;
    const disks = sources || lab < 5 ? [] : treeDisks(project, []);
    const kernel = await this.#withRecipe({ project, scope, units, programs: [], disks });
    const image = await this.#kernel(kernel);
    if (!sources || canStart(image)) return image;
    // Only a kernel that loads can be judged, and the judge is who names the script.
    const written = this.#notes![KERNEL_SCRIPT]?.written ?? true;
    this.#notes![KERNEL_SCRIPT] = { file: KERNEL_SCRIPT, written, replaced: true };
    return await this.#kernel(kernel, new TextDecoder().decode(await kernelFile(KERNEL_SCRIPT)));
  }

  async #test(folder: string): Promise<Uint8Array> {
    const lab = labOfTest(folder) ?? this.recipe.lab;
    const isExercises = this.tree.isOverlaid(`${folder}/`);
    const project = this.#project(lab, isExercises ? "tests" : "none");
    const made = generatedIn(project, folder);
    const test = readTestSettings(project, folder, (path) => made.has(path));
    const usesOurInit = test.defines.includes("-DMOS_INIT_OVERRIDDEN") &&
      (isExercises || !this.#files.has("init/init.c"));
    const files: Files = new Map(
      [...test.generated].map(([name, it]) => [`${OUR_FOLDER}/${folder}/${name}`, it]),
    );
    const init = `${OUR_FOLDER}/${folder}/init.c`;
    if (usesOurInit) files.set(init, ownInit(this.#files));
    const link = (program: Link): Promise<Product> =>
      this.builder.link(program, this.#testScope(folder, lab, test, new Map(files), isExercises));
    for (const [path, parts] of made) {
      files.set(path, (await inOrder(parts.map((part) => part(link)))).join(""));
    }
    const listed = project.kernelObjects();
    const programs = this.#files.has(`${folder}/Makefile`) ? project.embeddable(folder) : [];
    return await this.#kernel(
      await this.#withRecipe({
        project,
        scope: this.#testScope(folder, lab, test, files, isExercises),
        units: usesOurInit ? [...withoutInit(listed), this.#unit(init)] : listed,
        programs: programs.map(({ name, link }) => [name, link()]),
        envs: test.envs,
        disks: lab < 5 || this.recipe.disks ? [] : treeDisks(project, test.diskFiles),
      }, test),
    );
  }

  async #tool(name: string, { source, treeSources = [] }: HostTool): Promise<Uint8Array> {
    const { files, link } = await libcSources();
    const scope: Scope = {
      sources: new Sources(files, this.#open),
      defines: [],
      flags: [`-I${LIBC_FOLDER}`, "-iquote.", "-ffile-prefix-map=./=", "-w"],
      owner: name,
    };
    const units = [this.tree.placeOf(source), ...treeSources].map((it) => this.#unit(it, []));
    return (await this.builder.link({ ...link, inputs: [...link.inputs, ...units] }, scope)).bytes;
  }

  /** Adds the recipe's sources, programs and disks. */
  async #withRecipe(kernel: Kernel, test?: TestSettings): Promise<Kernel> {
    const { sources = [], programs = [], disks, test: booted } = this.recipe;
    const added = test && !booted ? [] : sources;
    const result = {
      ...kernel,
      units: [...kernel.units, ...added.map((path) => this.#unit(this.tree.placeOf(path)))],
      disks: disks ? await recipeDisks(this.recipe) : kernel.disks,
    };
    for (const program of programs) {
      const link = this.#program(program, kernel.project);
      if (program.onDisk) (result.disks[0] ??= new Map()).set(`${program.name}.b`, link);
      else result.programs.push([program.name, link]);
    }
    return result;
  }

  #program({ source, treeSources = [], fromTree, script }: UserProgram, project: Project): Link {
    if (fromTree) return project.program(`${fromTree}.b`, { file: `${fromTree}.c` });
    const paths = [...source ? [this.tree.placeOf(source)] : [], ...treeSources];
    const units = paths.map((path) =>
      this.#unit(path, ["-Iinclude", "-Iuser/include", "-iquote."])
    );
    if (script) {
      return { script: this.tree.placeOf(script), inputs: units, flags: ["-N"], mustFit: true };
    }
    if (!this.#files.has(USER_SCRIPT)) throw lacking(USER_SCRIPT, project.lab);
    // Before lab 6 no program loads another, so the loader may use what only the kernel has.
    const library = this.#listed(
      project,
      (it) => [...it.objectsIn("user/lib"), ...it.objectsIn("lib")],
    )
      .filter(({ object }) => project.lab >= 6 || object !== "lib/elfloader.o");
    return { script: USER_SCRIPT, inputs: [...units, ...library], flags: ["-N"], mustFit: true };
  }

  async #kernel(kernel: Kernel, script?: string): Promise<Uint8Array> {
    const { project, scope, units, programs, envs = [] } = kernel;
    if (!this.#files.has(KERNEL_SCRIPT)) throw lacking(KERNEL_SCRIPT, project.lab);
    const link = (program: Link): Promise<Product> => this.builder.link(program, scope);
    const linked = (list: [string, Link][]): Promise<[string, Product][]> =>
      inOrder(list.map(async ([name, it]): Promise<[string, Product]> => [name, await link(it)]));
    const ofTree = (names: string[]): [string, Link][] => {
      const wanted = names.filter((name) => !programs.some(([it]) => it === name));
      if (wanted.length === 0) return [];
      return project.programFolders.flatMap((folder) => project.embeddable(folder))
        .filter(({ name }) => wanted.includes(name)).map(({ name, link }) => [name, link()]);
    };
    const early = [...programs, ...ofTree(envs)];
    const [objects, first, disks] = await inOrder([
      this.builder.objects(units, scope),
      linked(early),
      writeDisks(kernel.disks, project, link),
    ]);
    const late = await linked(
      ofTree([...programsNamedIn(objects)].filter((it) => !envs.includes(it))),
    );
    const { bytes } = await this.builder.link(
      { script: KERNEL_SCRIPT, inputs: units, flags: ["-N"], mustFit: true },
      scope,
      (job) => {
        if (script) job.files.set(KERNEL_SCRIPT, script);
        return withPrograms(job, [...first, ...late], this.#notes);
      },
    );
    return withAttachments(bytes, { disks });
  }

  /** For homework, the course's units, compiled the course's way, and then what the tree adds. */
  #listed(project: Project, list: (project: Project) => Unit[]): Unit[] {
    const { sources, test, tests } = this.recipe;
    if (!sources || test || tests) return list(project);
    const ours = list(this.#project(project.lab, "all"));
    const added = list(project).filter(({ object }) => !ours.some((it) => it.object === object));
    return [...ours, ...added];
  }

  #unit(source: string, flags = ["-Iinclude", "-iquote."]): Unit {
    if (!source.startsWith(OUR_FOLDER) && !this.#files.has(source)) {
      throw lacking(source, this.recipe.lab);
    }
    return { source, flags, object: `${source}.o` };
  }

  /** `ours` says which of the tree's Makefiles are passed over for the course's. */
  #project(lab: Lab, ours: "none" | "tests" | "all" = "none"): Project {
    const key = `${lab} ${ours}`;
    const isOurs = (path: string): boolean =>
      ours !== "none" && !this.tree.isOverlaid(path) &&
      (ours === "all" ? /Makefile$|\.mk$/.test(path) : path === "tests/include.mk");
    if (!this.#projects.has(key)) this.#projects.set(key, new Project(this.#files, lab, isOurs));
    return this.#projects.get(key)!;
  }

  #scope(lab: Lab, flags: string[] = []): Scope {
    const { optimisation, sources } = this.recipe;
    const key = `${lab} ${flags}`;
    if (!this.#scopes.has(key)) {
      const level = optimisation ? [`-O${optimisation}`] : [];
      const ofRoot = sources ? [] : this.#project(lab).rootFlags();
      this.#scopes.set(key, {
        sources: this.#open,
        defines: [`-DLAB=${lab}`],
        flags: [`-idirafter${LIBC_FOLDER}`, ...level, ...ofRoot, ...flags],
        asMake: !sources,
      });
    }
    return this.#scopes.get(key)!;
  }

  #testScope(
    folder: string,
    lab: Lab,
    test: TestSettings,
    files: Files,
    isPrivate: boolean,
  ): Scope {
    const outer = this.#scope(lab, test.flags);
    return {
      ...outer,
      outer,
      owner: folder,
      sources: new Sources(files, isPrivate ? this.#private : this.#open),
      defines: test.defines,
      flags: [`-I${OUR_FOLDER}/${folder}`, "-iquote.", ...outer.flags],
    };
  }
}

function withoutInit(units: Unit[]): Unit[] {
  return units.filter(({ object }) => object !== INIT);
}

function canStart(image: Uint8Array): boolean {
  try {
    return isRam(parseElf(image).entry, 4);
  } catch (error) {
    if (error instanceof LabError) return false;
    throw error;
  }
}

// Builds the committed binaries of kernel/ and of the exercises: `deno task kernel`.
import { createHash } from "node:crypto";
import { existsSync, readdirSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import type { FunctionRecipe } from "../src/judge/recipe.ts";
import { COMPILE_FLAGS, COMPILERS, LINK_FLAGS } from "../src/toolchain/flags.ts";
import { linkerScript, requiredNames } from "../src/toolchain/kernel_files.ts";
import { markedBlanks } from "../src/toolchain/tree/skeleton.ts";

const ROOT = Deno.realPathSync(fileURLToPath(new URL("..", import.meta.url)));
const [GCC, LD, AR] = ["gcc", "ld", "ar"].map((tool) => COMPILERS[0].replace(/gcc$/, tool));
const CORE = "kernel/prebuilt/core.o";
const PROVIDED = "kernel/prebuilt/provided.a";
const BLANKS = "kernel/prebuilt/blanks.json";

/** The parts of our tree, and of kernel/exam, that a lone file is linked with. */
const inKernel = (names: string): string[] => names.split(/\s+/).map((name) => `kernel/${name}`);
const CORE_SOURCES = inKernel(`init/start.S exam/init.c exam/vectors.S exam/exception.c exam/list.c
  lib/print.c lib/string.c kern/machine.c kern/printk.c kern/panic.c kern/tlb_asm.S kern/tlbex.c`);
const PROVIDED_SOURCES = inKernel("exam/pmap.c");

const REPRODUCIBLE = [
  `-ffile-prefix-map=${ROOT}=.`,
  "-ffile-prefix-map=/usr/lib/gcc-cross=gcc",
  "-gno-record-gcc-switches",
];
/** A solution keeps its recipe's level, so that it steps well in a debugger. */
const OPTIMISED = ["-O2", "-fno-strict-aliasing", "-fno-reorder-functions"];

/** Every exercise whose recipe.ts names an image. */
export const RECIPES: FunctionRecipe[] = [];
for (const name of readdirSync(join(ROOT, "src/exercises")).sort()) {
  const module = new URL(`../src/exercises/${name}/recipe.ts`, import.meta.url);
  if (!existsSync(module)) continue;
  const exported = Object.values<FunctionRecipe>(await import(module.href));
  RECIPES.push(...exported.filter(({ kind, image }) => kind === "functions" && image));
}

/** A file of the recipe, by its path from the project's root. */
export function pathOf({ base }: FunctionRecipe, path: string): string {
  return relative(
    fileURLToPath(new URL("..", import.meta.url)),
    fileURLToPath(new URL(path, base)),
  );
}

/** The source prebuilt/NAME.o is the exercise's folder kernel/NAME, compiled. */
const isObject = (path: string): boolean => path.endsWith(".o");

export const PRODUCTS = [CORE, PROVIDED, BLANKS].concat(RECIPES.flatMap((recipe) => {
  const { sources = [], prebuilt = [], image = [] } = recipe;
  return [sources.filter(isObject), prebuilt, image].flat().map((path) => pathOf(recipe, path));
}));

function filesIn(folder: string, pattern: RegExp): string[] {
  return readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" })
    .filter((name) => pattern.test(name)).sort().map((name) => join(folder, name));
}

/** Stands in the image as its build id, so that a stale image shows without a compiler. */
export function sourceDigest(recipe: FunctionRecipe): string {
  const hash = createHash("sha1");
  hash.update(JSON.stringify([COMPILE_FLAGS, OPTIMISED, LINK_FLAGS, { ...recipe, base: "" }]));
  const folders = ["kernel/exam", "kernel/include", pathOf(recipe, ".")];
  const sources = folders.flatMap((folder) => filesIn(folder, /^(?!skeleton).*\.[chS]$/));
  for (const path of [...inKernel("exam/kernel.lds kern/pmap.c"), ...CORE_SOURCES, ...sources]) {
    hash.update(`\0${path}\0`).update(Deno.readFileSync(join(ROOT, path)));
  }
  return hash.digest("hex");
}

async function run(command: string, args: string[]): Promise<void> {
  const { success } = await new Deno.Command(command, { args, cwd: ROOT }).spawn().status;
  if (!success) throw new Error(`${command} failed`);
}

class Builder {
  constructor(readonly scratch: string, readonly output: string) {}

  async kernel(): Promise<void> {
    await this.#merge(CORE, await this.#compile(CORE_SOURCES, OPTIMISED));
    await this.#archive(
      PROVIDED,
      await this.#compile(PROVIDED_SOURCES, [...OPTIMISED, "-Ikernel"]),
    );
  }

  async blanks(): Promise<void> {
    const lines = (await markedBlanks()).map((blank) => `  ${JSON.stringify(blank)}`);
    await Deno.writeTextFile(this.#target(BLANKS), `[\n${lines.join(",\n")}\n]\n`);
  }

  async exercise(recipe: FunctionRecipe): Promise<void> {
    const { headers = [], sources = [], fallbacks = [], prebuilt, optimisation = "0" } = recipe;
    const path = (name: string): string => pathOf(recipe, name);
    const includes = headers.map((header) => `-I${dirname(path(header))}`);
    const flags = [...OPTIMISED, ...includes];

    const solution = [path(recipe.solution)];
    const inputs = await this.#compile(solution, [`-O${optimisation}`, ...includes]);
    for (const object of sources.filter(isObject)) {
      const files = filesIn(path(`kernel/${basename(object, ".o")}`), /\.[cS]$/);
      inputs.push(await this.#merge(path(object), await this.#compile(files, flags)));
    }
    const given = [...sources.filter((name) => !isObject(name)), ...fallbacks].map(path);
    const objects = await this.#compile(given, flags);
    inputs.push(...prebuilt ? [await this.#archive(path(prebuilt), objects)] : objects);

    const script = join(this.scratch, "kernel.lds");
    await Deno.writeTextFile(script, await linkerScript(recipe));
    const image = this.#target(path(recipe.image!));
    const options = ["-T", script, `--build-id=0x${sourceDigest(recipe)}`, "-o", image];
    const linked = [this.#target(CORE), ...inputs, this.#target(PROVIDED)];
    await run(LD, [...LINK_FLAGS, ...requiredNames(recipe), ...options, ...linked]);
    await Deno.chmod(image, 0o644);
  }

  #compile(sources: string[], extra: string[]): Promise<string[]> {
    const flags = [...COMPILE_FLAGS, ...REPRODUCIBLE, ...extra, "-Werror", "-Ikernel/include"];
    return Promise.all(sources.map(async (source) => {
      const object = join(this.scratch, basename(source).replace(/\.\w$/, ".o"));
      await run(GCC, [...flags, "-c", source, "-o", object]);
      return object;
    }));
  }

  async #merge(product: string, objects: string[]): Promise<string> {
    await run(LD, ["-EL", "-r", "-o", this.#target(product), ...objects]);
    return this.#target(product);
  }

  /** ar adds to an archive that exists, so this one is made elsewhere. */
  async #archive(product: string, objects: string[]): Promise<string> {
    const archive = join(await Deno.makeTempDir({ dir: this.scratch }), "new.a");
    await run(AR, ["rcsD", archive, ...objects]);
    await Deno.copyFile(archive, this.#target(product));
    return this.#target(product);
  }

  #target(product: string): string {
    Deno.mkdirSync(dirname(join(this.output, product)), { recursive: true });
    return join(this.output, product);
  }
}

/** Writes PRODUCTS under `output`. */
export async function buildKernel(output: string): Promise<void> {
  const builder = new Builder(await Deno.makeTempDir(), output);
  try {
    await builder.kernel();
    await builder.blanks();
    for (const recipe of RECIPES) await builder.exercise(recipe);
  } finally {
    await Deno.remove(builder.scratch, { recursive: true });
  }
}

if (import.meta.main) {
  try {
    await buildKernel(ROOT);
    console.log(`Built ${PRODUCTS.join(", ")}`);
  } catch (error) {
    const missing = error instanceof Deno.errors.NotFound;
    console.error(missing ? `${GCC} is not installed: run \`deno task setup\`.` : String(error));
    Deno.exit(1);
  }
}

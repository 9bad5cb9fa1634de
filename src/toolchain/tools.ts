// The compiler and the linker for one build. What the cache lacks is gathered, and run together.
import { posix } from "node:path";
import { setImmediate } from "node:timers";
import type { Cache } from "./cache.ts";
import type { Compiler } from "./compilers.ts";
import { tooMuchCode } from "./explanations.ts";
import { COMPILE_FLAGS, DIAGNOSTIC_FLAGS, LINK_FLAGS } from "./flags.ts";
import { type Files, type Product, Rejection } from "./jobs.ts";
import { TOOLCHAIN_LIMITS } from "./limits.ts";
import { compilerFailed, quote, runSteps, type Step, type StepResult } from "./run_build.ts";
import { sha256 } from "./sha256.ts";
import { filesRead, type Sources } from "./sources.ts";

/** What a tool printed when it refused its input. */
export interface Refusal {
  said: string;
}

export interface LinkJob {
  script: string;
  /** The script, and what it or `assembly` includes. */
  files: Map<string, string | Product>;
  /** Objects and archives, by name. */
  inputs: [string, Product][];
  flags: string[];
  /** Becomes the last object. */
  assembly?: string;
  /** A kernel is large and changes with any edit, so it is not worth its room in the cache. */
  isKernel?: boolean;
}

interface Notes {
  warnings: string;
  /** What the compiler really read besides the files in the key, and the `stateOf` that. */
  read?: string[];
  state?: string;
}

interface Job {
  isFresh(notes: Notes): boolean;
  run(): Promise<StepResult | undefined>;
  /** Undefined if the product must not be kept. */
  note(result: StepResult): Partial<Notes> | undefined;
}

interface Waiting extends Step {
  /** Steps run in the order of asking, so the first mistake is the same every time. */
  rank: number;
  /** Each is sent once, however many steps need it. */
  inputs: { folder: string; files: Files }[];
  result: PromiseWithResolvers<StepResult | undefined>;
}

const COMMON_FLAGS = COMPILE_FLAGS.filter((flag) => !flag.startsWith("-DLAB="));

/** With the limit on each output, this bounds what a sandbox can hold. */
const MAX_STEPS_AT_ONCE = 32;
const KEPT_WARNING_CHARACTERS = 16_384;
/** Each build takes the number of lanes that the others leave it. */
let sandboxes = 0;

export async function productOf(bytes: Uint8Array): Promise<Product> {
  return { bytes, digest: await sha256(bytes), warnings: "" };
}

export class Tools {
  readonly #started = new Map<string, Promise<Product | Refusal>>();
  /** By sandbox. One that is running has an entry. */
  readonly #queues = new Map<string, Waiting[]>();
  readonly #underWay = new Set<Promise<unknown>>();
  readonly #stopped = new Set<string>();
  readonly #begun = performance.now();
  #madeBytes = 0;
  #asked = 0;

  constructor(readonly compiler: Compiler, readonly cache?: Cache) {}

  /** Lets the steps run that were left out after a refusal. */
  resume(): void {
    this.#stopped.clear();
  }

  /**
   * A key from the text that the source seems to include finds the entry. It counts only if all
   * that the compiler and the assembler really read for it is still the same.
   */
  compile(
    source: string,
    flags: string[],
    sources: Sources,
    reached: string[],
    group: string,
  ): Promise<Product | Refusal> {
    const { gcc, headers } = this.compiler;
    const words = [gcc, ...DIAGNOSTIC_FLAGS, ...this.compiler.flags, ...COMMON_FLAGS, ...flags];
    const rank = this.#asked++;
    const script = `cd src && exec ${
      words.map(quote).join(" ")
    } -pipe -fdebug-prefix-map="$PWD"=. \\
      -MD -MF "$out.d" -Wa,--MD,"$out.e" -c ${quote(source)} -o "$out.o"`;
    const inputs = sources.layers.map(({ files }) => ({ folder: "src", files }));
    const isKnown = (path: string): boolean =>
      sources.get(path) !== undefined || path.startsWith(`${posix.normalize(headers)}/`) ||
      // The assembler also lists the name that a `.file` gives.
      !path.includes("/");
    return this.#make(script, sources.stateOf(reached), {
      isFresh: ({ read = [], state }) => sources.stateOf(read) === state,
      run: () => this.#run(sources.isPrivate ? "private" : "open", { script, group, rank }, inputs),
      note(result): Partial<Notes> | undefined {
        const read = filesRead(result.read);
        const isComplete = read?.every(isKnown) && (read.includes(source) || source.endsWith(".s"));
        const others = read?.filter((path) => !reached.includes(path)) ?? [];
        return isComplete ? { read: others, state: sources.stateOf(others) } : undefined;
      },
    });
  }

  link({ script, files, inputs, flags, assembly, isKernel }: LinkJob): Promise<Product | Refusal> {
    const { as, ld } = this.compiler;
    const names = inputs.map(([name]) => name);
    const archives = names.filter((name) => name.endsWith(".a"));
    const words = [
      ...[ld, ...LINK_FLAGS.filter((flag) => flag !== "-N"), ...flags, `-T${script}`],
      ...names.filter((name) => !archives.includes(name)),
      ...assembly ? ["embedded.o"] : [],
      ...["--start-group", ...archives, "--end-group"],
    ];
    const first = assembly ? `${quote(as)} -EL -G 0 -march=4kc embedded.s -o embedded.o && ` : "";
    const command = `${first}exec ${words.map(quote).join(" ")} -o "$out.o"`;
    return this.#inFolder(
      command,
      [...files, ...inputs, ["embedded.s", assembly ?? ""]],
      !isKernel,
    );
  }

  archive(objects: [string, Product][]): Promise<Product | Refusal> {
    const names = objects.map(([name]) => quote(name)).join(" ");
    return this.#inFolder(`exec ${quote(this.compiler.ar)} rcsD "$out.o" ${names}`, objects);
  }

  /** Nobody can guess the folder's name, so a linker script reads nothing but `given`. */
  #inFolder(
    command: string,
    given: [string, string | Product][],
    isKept = true,
  ): Promise<Product | Refusal> {
    const contents = given.map(([name, it]) => [name, typeof it === "string" ? it : it.digest]);
    const run = (): Promise<StepResult | undefined> => {
      const folder = crypto.randomUUID();
      const files = new Map(
        given.map(([name, it]) => [name, typeof it === "string" ? it : it.bytes]),
      );
      const step = { script: `cd ${folder} && ${command}`, group: folder, rank: 0 };
      return this.#run("link", step, [{ folder, files }]);
    };
    return this.#make(command, JSON.stringify(contents), {
      isFresh: () => true,
      run,
      note: () => isKept ? {} : undefined,
    });
  }

  async #make(
    command: string,
    inputs: string,
    job: Job,
  ): Promise<Product | Refusal> {
    const key = await this.#meanwhile(() => sha256(this.compiler.id + command + inputs));
    if (!this.#started.has(key)) this.#started.set(key, this.#findOrRun(key, job));
    return await this.#started.get(key)!;
  }

  async #findOrRun(key: string, job: Job): Promise<Product | Refusal> {
    const kept = await this.#meanwhile(async () => {
      const entry = await this.cache?.get<Notes>(key);
      return entry && job.isFresh(entry.notes) ? entry : undefined;
    });
    if (kept) return this.#counted({ ...kept, warnings: kept.notes.warnings });
    const result = await job.run();
    if (!result) {
      this.#started.delete(key);
      throw new Rejection([]);
    }
    const { product: bytes, said } = result;
    if (!bytes) return result;
    const warnings = said.slice(0, KEPT_WARNING_CHARACTERS).replace(/[^\n]+$/, "");
    const digest = await this.#meanwhile(async () => {
      const notes = job.note(result);
      return await (notes && this.cache?.set(key, bytes, { ...notes, warnings })) ??
        await sha256(bytes);
    });
    return this.#counted({ bytes, digest, warnings });
  }

  /** Work after which more steps may be asked for. No sandbox starts during it. */
  #meanwhile<Result>(work: () => Promise<Result>): Promise<Result> {
    const done = work().finally(() => this.#underWay.delete(done));
    this.#underWay.add(done);
    return done;
  }

  /** Resolves when all steps that can start have been asked for. */
  async #gathered(): Promise<void> {
    do {
      await Promise.allSettled(this.#underWay);
      await new Promise(setImmediate);
    } while (this.#underWay.size > 0);
  }

  #counted(product: Product): Product {
    this.#madeBytes += product.bytes.length;
    this.#checkSize();
    return product;
  }

  #checkSize(): void {
    if (this.#madeBytes > TOOLCHAIN_LIMITS.productBytes) throw Rejection.of(tooMuchCode(), {});
  }

  #run(
    sandbox: string,
    step: Step & { rank: number },
    inputs: Waiting["inputs"],
  ): Promise<StepResult | undefined> {
    const result = Promise.withResolvers<StepResult | undefined>();
    if (!this.#queues.has(sandbox)) {
      this.#queues.set(sandbox, []);
      this.#drain(sandbox);
    }
    this.#queues.get(sandbox)!.push({ ...step, inputs, result });
    return result.promise;
  }

  async #drain(sandbox: string): Promise<void> {
    const queue = this.#queues.get(sandbox)!;
    while (await this.#gathered(), queue.length > 0) {
      const batch = queue.sort((a, b) => a.rank - b.rank).splice(0, MAX_STEPS_AT_ONCE);
      const steps = batch.filter(({ group }) => !this.#stopped.has(group));
      try {
        this.#checkSize();
        const results = steps.length > 0 ? await this.#runBatch(steps) : [];
        for (const step of batch) step.result.resolve(results[steps.indexOf(step)]);
      } catch (error) {
        for (const step of [...batch, ...queue.splice(0)]) step.result.reject(error);
      }
    }
    this.#queues.delete(sandbox);
  }

  async #runBatch(steps: Waiting[]): Promise<(StepResult | undefined)[]> {
    const { buildSeconds } = TOOLCHAIN_LIMITS;
    if (performance.now() - this.#begun > buildSeconds * 1000) {
      throw compilerFailed(`did not finish in ${buildSeconds} s`);
    }
    const folders = new Map(
      steps.flatMap(({ inputs }) => inputs.map((it) => [it.files, it.folder])),
    );
    const files = [...folders].flatMap(([files, folder]) =>
      [...files].map(([path, content]): [string, typeof content] => [
        posix.join(folder, path),
        content,
      ])
    );
    const cores = navigator.hardwareConcurrency;
    const lanes = Math.max(Math.min(2, cores), Math.floor(cores / ++sandboxes));
    const results = await runSteps(this.compiler, files, steps, lanes).finally(() => sandboxes--);
    results.forEach((result, at) => result?.product ?? this.#stopped.add(steps[at].group));
    return results;
  }
}

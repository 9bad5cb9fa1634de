// Finds every student's hand-in under a path: in sections, in a site's export, in archives of archives.
import { basename, join, resolve } from "node:path";
import type { AnyRecipe } from "../../judge/mod.ts";
import {
  checkSubmissionSize,
  explainUnreadable,
  readSubmission,
  readSubmissionFiles,
  readSubmissionPath,
  type Submission,
} from "../submission.ts";
import { notFileOrFolder } from "../limits.ts";
import { archiveFormat, MAX_NESTING, openArchive } from "./archives.ts";
import { type Content, contentOf, needsSniffing } from "./choice.ts";
import { divide, type Division, looseFiles } from "./class_folder.ts";
import { CLASS_LIMITS, type FileTree, memoryTree, readOne, subtree } from "./file_tree.ts";
import { findInGbk, type Folder, openFolder } from "./folder.ts";
import { type Sought, soughtBy } from "./sought.ts";

export interface HandIn {
  /** Its path, which may lead through archives: `export.zip/A/1001`. */
  name: string;
  read(): Promise<Submission>;
}

export interface Found {
  handIns: HandIn[];
  /** What belongs to no hand-in, such as an export's index. */
  passedOver: string[];
}

/** Of a folder or an archive that is more than one hand-in as it stands. */
type Survey = Division & { tree: FileTree };

/** The paths of the submissions at `path`. An archive counts as one: `findHandIns` looks inside. */
export function listSubmissions(path: string): string[] {
  return surveyFolder(path, soughtBy())?.handIns.map((inner) => join(path, inner)) ?? [path];
}

/** Never rejects: what cannot be looked into is one hand-in, and reading it says why. */
export async function findHandIns(path: string, recipe?: AnyRecipe): Promise<Found> {
  const search = new Search(recipe);
  await search.addPath(path).catch(() => search.addWhole(path));
  return { handIns: search.handIns, passedOver: search.passedOver };
}

function surveyFolder(path: string, sought: Sought): Survey | undefined {
  let tree: Folder;
  try {
    tree = openFolder(path, CLASS_LIMITS, true);
  } catch {
    return undefined;
  }
  const content = (file: string): Content => {
    const size = tree.sizes.get(file)!;
    try {
      return contentOf(
        file,
        size,
        sought,
        needsSniffing(file, size) ? tree.readSync(file) : undefined,
      );
    } catch {
      return contentOf(file, size, sought);
    }
  };
  const division = divide(basename(resolve(path)), tree, content, sought, true);
  return division && { ...division, tree };
}

function fileSize(path: string): number | undefined {
  const { isFile, size } = Deno.statSync(path);
  return isFile ? size : undefined;
}

class Search implements Found {
  readonly handIns: HandIn[] = [];
  readonly passedOver: string[] = [];
  readonly sought: Sought;

  constructor(private readonly recipe?: AnyRecipe) {
    this.sought = soughtBy(recipe);
  }

  addWhole(path: string): void {
    this.handIns.push(this.#whole(path));
  }

  async addPath(path: string): Promise<void> {
    const foreign = findInGbk(path);
    const size = foreign ? foreign.tree.sizes.get(foreign.path) : fileSize(path);
    if (size !== undefined) {
      const bytes = (): Promise<Uint8Array> =>
        foreign ? readOne(foreign.tree, foreign.path) : Deno.readFile(path);
      return this.#add(this.#whole(path), size, bytes, 0);
    }
    const survey = foreign
      ? await this.#survey(path, subtree(foreign.tree, foreign.path), true)
      : surveyFolder(path, this.sought);
    if (survey) await this.#addAll(path, survey, 0);
    else this.addWhole(path);
  }

  #whole(path: string): HandIn {
    return { name: path, read: () => readSubmissionPath(path, this.recipe) };
  }

  async #addAll(name: string, { tree, ...division }: Survey, depth: number): Promise<void> {
    for (const path of division.passedOver) this.passedOver.push(join(name, path));
    for (const path of division.handIns) {
      const inner = join(name, path);
      const read = (): Promise<Submission> =>
        this.#read(inner, tree, path).catch(explainUnreadable(inner));
      const size = tree.sizes.get(path) ?? Infinity;
      await this.#add({ name: inner, read }, size, () => readOne(tree, path), depth);
    }
  }

  /** Adds `handIn`, or, if it is an archive with several students' work, those. */
  async #add(
    handIn: HandIn,
    size: number,
    bytes: () => Promise<Uint8Array>,
    depth: number,
  ): Promise<void> {
    const inside = size <= CLASS_LIMITS.submissionBytes && depth < MAX_NESTING &&
      await bytes().then((it) => this.#surveyArchive(handIn.name, it)).catch(() => undefined);
    if (!inside) return void this.handIns.push(handIn);
    const handIns = this.handIns.length;
    const passedOver = this.passedOver.length;
    await this.#addAll(handIn.name, inside, depth + 1);
    if (this.handIns.length - handIns > 1) return;
    // One student's archive in an archive goes by the outer name.
    this.handIns.splice(handIns, Infinity, handIn);
    this.passedOver.length = passedOver;
  }

  async #read(name: string, tree: FileTree, path: string): Promise<Submission> {
    const size = tree.sizes.get(path);
    if (size !== undefined) {
      checkSubmissionSize(name, size);
      return readSubmission(name, await readOne(tree, path), this.recipe);
    }
    if (tree.links?.has(path) || tree.others?.includes(path)) throw notFileOrFolder(name);
    return readSubmissionFiles(name, subtree(tree, path), this.recipe);
  }

  async #surveyArchive(
    name: string,
    bytes: Uint8Array,
  ): Promise<Survey | undefined> {
    const format = archiveFormat(bytes);
    if (!format) return undefined;
    let tree = await openArchive(format, name, bytes, CLASS_LIMITS);
    // A tar is read from its start each time, so it is unpacked once for all.
    if (format !== "zip") {
      tree = { ...tree, ...memoryTree(await tree.read([...tree.sizes.keys()])) };
    }
    return this.#survey(name, tree, false);
  }

  async #survey(name: string, tree: FileTree, eachCounts: boolean): Promise<Survey | undefined> {
    const contents = new Map<string, Content>();
    let sniffed = 0;
    for (const file of looseFiles(tree)) {
      const size = tree.sizes.get(file)!;
      const body = needsSniffing(file, size) && (sniffed += size) <= CLASS_LIMITS.unpackedBytes
        ? await readOne(tree, file).catch(() => undefined)
        : undefined;
      contents.set(file, contentOf(file, size, this.sought, body));
    }
    const content = (file: string): Content => contents.get(file) ?? "other";
    const division = divide(basename(name), tree, content, this.sought, eachCounts);
    return division && { ...division, tree };
  }
}

// Tells the students in a class's folder apart, from names and contents alone. Where it is unsure
// it makes more hand-ins rather than fewer: a row too many is seen, and a missing one is not.
import type { Content } from "./choice.ts";
import { allPaths, type FileTree, foldersOf, isHidden } from "./file_tree.ts";
import { idsIn, ownerWords } from "./names.ts";
import { checkoutRoots, type Sought } from "./sought.ts";

export interface Division {
  /** Paths in the tree. */
  handIns: string[];
  /** What belongs to no hand-in. */
  passedOver: string[];
}

interface Entry {
  name: string;
  path: string;
  /** Absent for a file. */
  children?: Entry[];
  /** Of a folder, the most telling content in it. */
  content: Content;
  owner: string[];
  /** Whether it holds the work of several. */
  isGroup: boolean;
}

/** More copies than this under one name are taken for several students' downloads. */
const MAX_VERSIONS = 3;
const BY_WEIGHT: Content[] = ["solution", "archive", "kernel", "source"];
const INDEX_FILE = /\.(ya?ml|json|[ct]sv|xlsx?|xml|ini|h)$/i;
const PICTURE = /\.(png|jpe?g|gif|bmp|heic)$/i;

/** The files whose content matters to `divide`: those outside any checkout. */
export function looseFiles(tree: FileTree): string[] {
  const roots = new Set(checkoutRoots(allPaths(tree)));
  const inCheckout = (path: string): boolean =>
    roots.has("") ||
    foldersOf(path).some((folder) => roots.has(folder));
  return [...tree.sizes.keys()].filter((path) => !inCheckout(path));
}

/**
 * Gives nothing for a tree that is one hand-in. With `eachCounts`, two pieces of work at the top are
 * two hand-ins, whatever their names.
 */
export function divide(
  name: string,
  tree: FileTree,
  contentOf: (path: string) => Content,
  sought: Sought,
  eachCounts: boolean,
): Division | undefined {
  const roots = new Set(checkoutRoots(allPaths(tree).filter((path) => !isHidden(path))));
  const entryAt = (name: string, path: string, below?: string[]): Entry => {
    const owner = ownerWords(name, !below || path === "", sought);
    const entry = { name, path, owner, isGroup: false };
    if (!below) return { ...entry, content: tree.sizes.has(path) ? contentOf(path) : "other" };
    const prefix = path && `${path}/`;
    if (roots.has(prefix)) return { ...entry, children: [], content: "solution" };
    const groups = Map.groupBy(below.filter(Boolean), (rest) => /^[^/]*\/?/.exec(rest)![0]);
    const children = [...groups].map(([first, paths]) => {
      const name = first.replace(/\/$/, "");
      const rests = paths.map((rest) => rest.slice(first.length));
      return entryAt(name, prefix + name, name === first ? undefined : rests);
    });
    // A file of the name that was asked for is somebody's answer, even if it lacks the functions.
    const content = children.some(({ name }) => name === "pmap.c" || name === sought.fileName)
      ? "solution"
      : BY_WEIGHT.find((it) => children.some((child) => child.content === it));
    const isGroup = holdsSeveral(name, children, eachCounts && path === "");
    return { ...entry, children, content: content ?? "other", isGroup };
  };

  const division: Division = { handIns: [], passedOver: [] };
  collect(entryAt(name, "", allPaths(tree)), division);
  return division.handIns.length === 0 || division.handIns[0] === "" ? undefined : division;
}

const holdsWork = ({ content }: Entry): boolean => content !== "other";
const isComplete = (entry: Entry): boolean => holdsWork(entry) && entry.content !== "source";

function holdsSeveral(name: string, children: Entry[], eachCounts: boolean): boolean {
  if (children.some(({ isGroup }) => isGroup)) return true;
  if (areNumbered(name, children)) return true;
  const complete = children.filter(isComplete);
  if (complete.length > (eachCounts ? 1 : MAX_VERSIONS)) return true;
  const namesOnePerson = !eachCounts && idsIn(name).length > 0;
  // "bin" beside "li" is a student too.
  const folders = complete.filter(({ children }) => children);
  if (!namesOnePerson && ownersOf(folders).size > 1) return true;
  // Other C beside a solution is the same student's, if a name says that this is one student.
  const isOnePerson = complete.length > 0 &&
    (namesOnePerson || complete.every(({ owner }) => owner.length === 0));
  const pieces = isOnePerson ? complete : children.filter(holdsWork);
  return ownersOf(pieces.filter(({ owner }) => owner.length > 0)).size > 1;
}

function ownersOf(entries: Entry[]): Set<string> {
  return new Set(entries.map(({ owner }) => owner.join(" ")));
}

/** Whether different ids of one length name the entries, even if only one of them is work. */
function areNumbered(name: string, children: Entry[]): boolean {
  const own = idsIn(name);
  const idOf = (entry: Entry): string => idsIn(entry.name).filter((id) => !own.includes(id)).join();
  const numbered = children.filter((it) =>
    idOf(it) && !PICTURE.test(it.name) && !isHidden(it.name)
  );
  return [...Map.groupBy(numbered, (entry) => idOf(entry).length).values()].some((alike) =>
    new Set(alike.map(idOf)).size > 1 &&
    (alike.some(holdsWork) || alike.every(({ children }) => children))
  );
}

function collect(entry: Entry, division: Division): void {
  const { children = [], path } = entry;
  const passOver = ({ path, children }: Entry): void =>
    void division.passedOver.push(children ? `${path}/` : path);
  if (entry.isGroup) {
    const complete = children.filter(isComplete);
    for (const child of children) {
      if (isComplete(child) || child.isGroup || isSomebodys(child, complete)) {
        collect(child, division);
      } else passOver(child);
    }
    return;
  }
  const [only, other] = children.filter(holdsWork);
  // Course sites put each upload in a folder of its own, and a section may have one student.
  const isWrapped = only && !other &&
    (only.children
      ? path !== "" && idsIn(entry.name).length === 0 && idsIn(only.name).length > 0 ||
        isArchiveAlone(only)
      : only.content === "archive" || only.content === "kernel");
  if (!isWrapped) return void division.handIns.push(path);
  children.filter((child) => child !== only).forEach(passOver);
  collect(only, division);
}

/** An archive may hold a class, so it is handed on to be looked into, however deep it lies. */
function isArchiveAlone({ children, content }: Entry): boolean {
  const work = children?.filter(holdsWork);
  return work ? work.length === 1 && isArchiveAlone(work[0]) : content === "archive";
}

/** Whether something that is no solution is still all that some student handed in. */
function isSomebodys(entry: Entry, complete: Entry[]): boolean {
  const { name, owner } = entry;
  if (isHidden(name) || owner.length === 0) return false;
  const lengths = new Set(complete.flatMap((it) => idsIn(it.name)).map((id) => id.length));
  const hasId = idsIn(name).some((id) => lengths.has(id.length));
  if (!entry.children && INDEX_FILE.test(name) && !hasId) return false;
  const within = (some: string[], all: string[]): boolean => some.every((it) => all.includes(it));
  const sameOwner = complete.filter((it) =>
    within(owner, it.owner) && (hasId || owner.length === it.owner.length) ||
    idsIn(it.name).length > 0 && within(it.owner, owner)
  );
  return sameOwner.length === 0;
}

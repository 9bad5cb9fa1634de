// A folder on disk as a file tree.
import { Buffer } from "node:buffer";
import { existsSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { decodeText } from "../text.ts";
import {
  allPaths,
  checkEntryCount,
  CLASS_LIMITS,
  type FileTree,
  isClutter,
  type TreeLimits,
} from "./file_tree.ts";

export interface Folder extends Required<FileTree> {
  readSync(path: string): Uint8Array;
}

interface Entry {
  name: string;
  type: "file" | "folder" | "link" | "other";
  size: number;
  target: string;
  place: Place;
}

/** A path, or its bytes where they are not UTF-8. Deno cannot open those, so a shell does. */
type Place = string | Buffer;

const FIND_TYPES: Record<string, Entry["type"]> = { f: "file", d: "folder", l: "link" };

/**
 * With `followTop`, the links that lie directly in `root` are followed wherever they lead. `only`
 * is the one file or folder to list.
 */
export function openFolder(
  root: string,
  limits?: TreeLimits,
  followTop = false,
  only?: string,
): Folder {
  const sizes = new Map<string, number>();
  const links = new Map<string, string>();
  const others: string[] = [];
  const places = new Map<string, Place>();
  let count = 0;

  const visit = (prefix: string, folder: Place): void => {
    let entries: Entry[] = [];
    try {
      entries = entriesOf(folder, followTop && prefix === "");
    } catch (error) {
      if (prefix === "") throw error;
    }
    checkEntryCount(root, count += entries.length, limits);
    if (entries.length === 0 && prefix !== "") others.push(prefix);
    const taken = new Set<string>();
    for (let { name, type, size, target, place } of entries) {
      // The same name may be there in two encodings.
      while (taken.has(name)) name = `_${name}`;
      taken.add(name);
      const path = prefix + name;
      if (only && !`${only}/`.startsWith(`${path}/`) && !path.startsWith(`${only}/`)) continue;
      if (type === "folder") {
        if (name.startsWith(".")) others.push(`${path}/`);
        else visit(`${path}/`, place);
      } else if (type === "link") links.set(path, target);
      else if (type === "other") others.push(path);
      else {
        sizes.set(path, size);
        places.set(path, place);
      }
    }
  };
  visit("", root);

  const readSync = (path: string): Uint8Array => {
    const place = places.get(path)!;
    return typeof place === "string" ? Deno.readFileSync(place) : shell('cat "$path"', place);
  };
  const read = (paths: string[]): Promise<Map<string, Uint8Array>> =>
    Promise.try(() => new Map(paths.map((path) => [path, readSync(path)])));
  return { sizes, links, others, read, readSync };
}

/** A path with a part that is in GBK on disk can be reached only from a folder above that part. */
export function findInGbk(path: string): { tree: Folder; path: string } | undefined {
  let known = path;
  while (/\P{ASCII}/u.test(known) && !existsSync(known)) known = dirname(known);
  if (known === path || !existsSync(known)) return undefined;
  const inner = relative(known, path);
  const tree = openFolder(known, CLASS_LIMITS, false, inner);
  const isThere = allPaths(tree).some((it) => it === inner || it.startsWith(`${inner}/`));
  return isThere ? { tree, path: inner } : undefined;
}

function entriesOf(folder: Place, follow: boolean): Entry[] {
  if (typeof folder !== "string") return entriesByShell(folder, follow);
  const found = [...Deno.readDirSync(folder)].filter(({ name }) => !isClutter(name));
  if (found.some(({ name }) => name.includes("\uFFFD"))) return entriesByShell(folder, follow);
  return found.map(({ name }) => {
    const place = join(folder, name);
    const { isFile, isDirectory, isSymlink, size } = statOf(place, follow);
    const type = isFile ? "file" : isDirectory ? "folder" : isSymlink ? "link" : "other";
    return { name, type, size, target: isSymlink ? Deno.readLinkSync(place) : "", place };
  });
}

function statOf(path: string, follow: boolean): Deno.FileInfo {
  try {
    return follow ? Deno.statSync(path) : Deno.lstatSync(path);
  } catch {
    return Deno.lstatSync(path);
  }
}

function entriesByShell(folder: Place, follow: boolean): Entry[] {
  const fields = String.raw`%y\0%s\0%f\0%l\0%p\0`;
  const find = `find ${follow ? "-L" : "-H"} "$path" -mindepth 1 -maxdepth 1 -printf '${fields}'`;
  const listing = Buffer.from(shell(find, Buffer.from(folder))).toString("latin1");
  return [...listing.matchAll(/(.)\0(\d+)\0(.*?)\0(.*?)\0(.*?)\0/gs)].map((match) => {
    const [name, target, path] = match.slice(3).map((field) => Buffer.from(field, "latin1"));
    return {
      name: decodeText(name),
      type: FIND_TYPES[match[1]] ?? "other",
      size: Number(match[2]),
      target: decodeText(target),
      place: path.toString().includes("\uFFFD") ? path : path.toString(),
    };
  }).filter(({ name }) => !isClutter(name));
}

/** Runs `script` with `$path` set. The bytes travel as octal escapes, so none is ever code. */
function shell(script: string, path: Buffer): Uint8Array {
  const escaped = [...path].map((byte) => `\\${byte.toString(8).padStart(3, "0")}`).join("");
  const start = path.toString().startsWith("/") ? "" : "./";
  const args = ["-c", `path=$(printf "$1") && ${script}`, "sh", start + escaped];
  const { success, stdout, stderr } = new Deno.Command("sh", { args }).outputSync();
  if (!success) throw new Error(decodeText(stderr).trim());
  return stdout;
}

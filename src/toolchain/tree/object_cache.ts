// Objects by the content that they were compiled from, so that a class shares the skeleton's.
import { createHash } from "node:crypto";
import { basename } from "node:path/posix";
import { LRUCache } from "lru-cache";
import { TOOLCHAIN_LIMITS } from "../limits.ts";
import type { Tree } from "./layout.ts";

export interface CompiledFile {
  object: Uint8Array;
  /** What the compiler said about it. */
  warnings: string;
}

export class ObjectCache extends LRUCache<string, CompiledFile> {
  constructor() {
    super({
      maxSize: TOOLCHAIN_LIMITS.cacheBytes,
      sizeCalculation: ({ object, warnings }) => object.length + warnings.length + 1,
    });
  }
}

const STRING_OR_COMMENT = /("(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)')|\/\*[^]*?(?:\*\/|$)|\/\/.*/g;

/**
 * Gives each source a key that covers every file that it can include. To be sure of that without a
 * preprocessor, a file counts as included wherever its name stands outside a comment.
 */
export function keysIn(tree: Tree): (path: string, command: string) => string {
  const names = [...tree.keys()].map((path) => ({ path, name: basename(path) }));
  const scanned = new Map<string, { digest: string; mentions: string[] }>();
  const scan = (path: string): { digest: string; mentions: string[] } => {
    if (!scanned.has(path)) {
      const text = tree.get(path)!;
      const code = text.replaceAll("\\\n", "").replace(STRING_OR_COMMENT, "$1");
      const mentions = names.filter(({ name }) => code.includes(name)).map(({ path }) => path);
      scanned.set(path, { digest: sha256(text), mentions });
    }
    return scanned.get(path)!;
  };
  return (source, command) => {
    const reached = new Set([source]);
    for (const path of reached) scan(path).mentions.forEach((other) => reached.add(other));
    const contents = [...reached].sort().map((path) => [path, scan(path).digest]);
    return sha256(JSON.stringify([command, contents]));
  };
}

function sha256(text: string): string {
  return createHash("sha256").update(text).digest("hex");
}

// What a tree needs besides its sources: Makefiles, tests, host tools and the files of its disks.
import { type FileTree, isHidden } from "../hand_in/file_tree.ts";
import { TOOLCHAIN_LIMITS } from "../limits.ts";
import { decodeSource } from "../text.ts";
import { LAB_FILE } from "./layout.ts";

const MAKEFILE = /(^|\/)Makefile$|\.mk$/;
const FOR_TESTS = /^(tests|fs|user)\/|^tools\/.*\.[ch]$/;
const BUILT = /^target\/|\.([obx]|[bx]\.c|objdump)$|~$/;
const SOURCE = /\.([chSs]|lds|inc|py)$/;
const ON_DISK = /\/rootfs\/|^tests\/[^/]+\/fs\//;

/**
 * By their paths from `root`. They never get a hand-in refused: beyond the limits the largest are
 * left out, and a build that needs one of those names it.
 */
export function extrasIn({ sizes }: FileTree, root: string, taken: Set<string>): string[] {
  const isExtra = (path: string): boolean =>
    path === LAB_FILE ||
    (!isHidden(path) && !BUILT.test(path) && (MAKEFILE.test(path) || FOR_TESTS.test(path)));
  const found = [...sizes]
    .filter(([path]) => path.startsWith(root) && !taken.has(path))
    .map(([path, size]) => ({ path: path.slice(root.length), size }))
    .filter(({ path }) => isExtra(path));
  const rank = (path: string): number => MAKEFILE.test(path) ? 0 : 1;
  found.sort((a, b) =>
    rank(a.path) - rank(b.path) || a.size - b.size || (a.path < b.path ? -1 : 1)
  );
  let bytes = 0;
  return found.slice(0, TOOLCHAIN_LIMITS.extraFiles)
    .filter(({ size }) => (bytes += size) <= TOOLCHAIN_LIMITS.extraBytes)
    .map(({ path }) => path).sort();
}

/** Source is read as any editor saves it. Every other file keeps its bytes, as text if it can. */
export function decodeExtra(path: string, bytes: Uint8Array): string | Uint8Array {
  if (MAKEFILE.test(path) || (SOURCE.test(path) && !ON_DISK.test(path))) {
    return decodeSource(bytes) ?? bytes;
  }
  const text = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
  return text.includes("\uFFFD") || text.includes("\0") ? bytes : text;
}

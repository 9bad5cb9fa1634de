import { LabError } from "../errors.ts";
import { type Elf, parseElf } from "../machine/mod.ts";

const MAX_KERNEL_BYTES = 256 << 20;

export function readKernel(path: string): Elf {
  sizeOfFile(path, "kernel", MAX_KERNEL_BYTES);
  const bytes = attempt(`read the kernel ${path}`, () => Deno.readFileSync(path));
  try {
    return parseElf(bytes);
  } catch (error) {
    if (!(error instanceof LabError)) throw error;
    throw new LabError(error.kind, error.code, `${path}: ${error.message}`);
  }
}

export function sizeOfFile(path: string, what: string, maxBytes: number): number {
  const action = `read the ${what} ${path}`;
  const { isFile, size } = attempt(action, () => Deno.statSync(path));
  if (!isFile) throw fileError(action, "it is not a regular file");
  if (size > maxBytes) {
    throw fileError(action, `it has ${size} bytes, and the limit is ${maxBytes / 2 ** 20} MiB`);
  }
  return size;
}

/** Creates or empties a file for the run's output. */
export function createFile(path: string): Deno.FsFile {
  return attempt(
    `write to ${path}`,
    () => Deno.openSync(path, { write: true, create: true, truncate: true }),
  );
}

export function attempt<T>(action: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    throw fileError(action, (error as Error).message.replace(/ \(os error.*/s, "").toLowerCase());
  }
}

export function fileError(action: string, reason: string): LabError {
  return new LabError("bad_input", "bad_file", `Cannot ${action}: ${reason}.`);
}

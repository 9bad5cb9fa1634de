const CHUNK_BYTES = 64 * 1024;
const RETRY_MS = 5;

export interface Reader {
  read(buffer: Uint8Array): Promise<number | null>;
}

export interface Writer {
  write(bytes: Uint8Array): Promise<number>;
}

/** Writes a line for the user, apart from the guest's output. */
export function note(message: string): void {
  console.error(`moslab: ${message}`);
}

/** Replaces the line that a terminal shows on standard error. */
export function redrawLine(text: string): void {
  Deno.stderr.writeSync(new TextEncoder().encode(`\r\x1b[K${text}`));
}

export function print(text: string): Promise<void> {
  return writeAll(Deno.stdout, new TextEncoder().encode(text));
}

/** What arrives from `source`, until it ends or breaks. */
export async function* chunksOf(source: Reader): AsyncGenerator<Uint8Array<ArrayBuffer>> {
  const buffer = new Uint8Array(CHUNK_BYTES);
  while (true) {
    const length = await whenReady(() => source.read(buffer)).catch(() => null);
    if (length === null) return;
    yield buffer.slice(0, length);
  }
}

export async function writeAll(target: Writer, bytes: Uint8Array): Promise<void> {
  for (let done = 0; done < bytes.length;) {
    done += await whenReady(() => target.write(bytes.subarray(done)));
  }
}

export function writeAllSync(file: Deno.FsFile, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) done += file.writeSync(bytes.subarray(done));
}

/** Another process that shares a standard stream can leave it non-blocking. */
async function whenReady<T>(attempt: () => Promise<T>): Promise<T> {
  while (true) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof Deno.errors.WouldBlock)) throw error;
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
}

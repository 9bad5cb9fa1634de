import { type DiskSource, MAX_DISK_BYTES, PAGE_BYTES } from "../machine/mod.ts";
import { attempt, fileError, sizeOfFile } from "./files.ts";
import { writeAllSync } from "./stdio.ts";

export interface DiskOptions {
  path: string;
  /** Leaves the file as it is: the guest's writes last only as long as the machine. */
  temporary?: boolean;
  /** Each write reaches the host's disk before the guest goes on. */
  synchronous?: boolean;
}

const ZEROS = new Uint8Array(PAGE_BYTES);

/** A disk image that is read as the guest touches it, and takes its writes as they happen. */
export class DiskFile implements DiskSource {
  readonly size: number;
  private readonly file: Deno.FsFile;
  /** The file changes, but a debugger that goes back in time needs the pages as they were. */
  private readonly pages = new Map<number, Uint8Array>();

  constructor(private readonly options: DiskOptions) {
    const { path, temporary } = options;
    this.size = sizeOfFile(path, "disk", MAX_DISK_BYTES);
    const action = `${temporary ? "read" : "write to"} the disk ${path}`;
    this.file = attempt(action, () => Deno.openSync(path, { read: true, write: !temporary }));
    if (isInUse(this.file, !temporary)) {
      this.file.close();
      throw fileError(action, "a machine is already using it. End that, or use a copy");
    }
  }

  page(index: number): Uint8Array {
    let page = this.pages.get(index);
    if (!page) {
      page = attempt(`read the disk ${this.options.path}`, () => this.readPage(index));
      this.pages.set(index, page);
    }
    return page;
  }

  write(offset: number, bytes: Uint8Array): void {
    if (this.options.temporary) return;
    attempt(`write to the disk ${this.options.path}`, () => {
      this.file.seekSync(offset, Deno.SeekMode.Start);
      writeAllSync(this.file, bytes);
      if (this.options.synchronous) this.file.syncDataSync();
    });
  }

  [Symbol.dispose](): void {
    this.file.close();
  }

  private readPage(index: number): Uint8Array {
    const page = new Uint8Array(PAGE_BYTES);
    this.file.seekSync(index * PAGE_BYTES, Deno.SeekMode.Start);
    for (let done = 0; done < PAGE_BYTES;) {
      done += this.file.readSync(page.subarray(done)) ?? PAGE_BYTES;
    }
    return new Int32Array(page.buffer).some((word) => word !== 0) ? page : ZEROS;
  }
}

/** A file has any number of readers or one writer, as on QEMU. The lock ends with the file. */
function isInUse(file: Deno.FsFile, writing: boolean): boolean {
  try {
    return !file.tryLockSync(writing);
  } catch {
    return false; // Some network and shared folders have no locks.
  }
}

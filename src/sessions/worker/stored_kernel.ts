// A session's kernel in storage, with what it was built from.
import { Buffer } from "node:buffer";
import { packBlob, type PackedBlob, type SessionStore } from "../../storage/mod.ts";
import type { SourceSubmission } from "../../toolchain/mod.ts";
import { parseStored } from "../errors.ts";
import type { BootRequest } from "../protocol.ts";

/** Files that are not text are in base64. */
type StoredSubmission = Omit<SourceSubmission, "data"> & { data?: Record<string, string> };

const BLOBS = { kernel: "kernel", source: "source", submission: "submission" };

/** The kernel comes first. `shared` is the stored form of a built-in one. */
export function packKernel(
  { elf, source, submission }: BootRequest,
  shared?: PackedBlob,
): PackedBlob[] {
  const blobs = [shared ?? packBlob(BLOBS.kernel, elf!)];
  if (source !== undefined) blobs.push(packBlob(BLOBS.source, Buffer.from(source)));
  if (submission) blobs.push(packBlob(BLOBS.submission, packSubmission(submission)));
  return blobs;
}

export function replaceKernelBlobs(
  store: SessionStore,
  session: number,
  blobs: PackedBlob[],
): void {
  for (const name of Object.values(BLOBS)) store.blobs.delete(session, name);
  for (const blob of blobs) store.blobs.put(session, blob);
}

export function storedSource(store: SessionStore, session: number): string | undefined {
  const bytes = store.blobs.find(session, BLOBS.source);
  return bytes && new TextDecoder().decode(bytes);
}

export function storedSubmission(store: SessionStore, session: number): BootRequest["submission"] {
  const bytes = store.blobs.find(session, BLOBS.submission);
  if (!bytes) return undefined;
  const stored = parseStored<StoredSubmission>(new TextDecoder().decode(bytes));
  const data = Object.entries(stored.data ?? {}).map((
    [path, text],
  ) => [path, Uint8Array.fromBase64(text)]);
  return { ...stored, data: stored.data && Object.fromEntries(data) };
}

function packSubmission(submission: SourceSubmission): Uint8Array {
  const data = Object.entries(submission.data ?? {}).map((
    [path, bytes],
  ) => [path, bytes.toBase64()]);
  const stored: StoredSubmission = {
    ...submission,
    data: submission.data && Object.fromEntries(data),
  };
  return Buffer.from(JSON.stringify(stored));
}

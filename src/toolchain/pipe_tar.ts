// The tar archives that carry files into the sandbox and out of it. Every build passes through here
// several times, and a library's streams would take longer than the linker does.

const BLOCK = 512;
const NAME_BYTES = 100;
const [FILE, HARD_LINK, LONG_LINK, LONG_NAME] = ["0", "1", "K", "L"];

const encoder = new TextEncoder();
const padded = (size: number): number => Math.ceil(size / BLOCK) * BLOCK;

/** Files that are one and the same array are sent once. */
export function pack(files: Iterable<[string, string | Uint8Array]>): Uint8Array {
  const entries: { name: Uint8Array; type: string; body: Uint8Array; link?: Uint8Array }[] = [];
  const sent = new Map<unknown, Uint8Array>();
  const none = new Uint8Array();
  for (const [path, content] of files) {
    const [name, link] = [encoder.encode(path), sent.get(content)];
    if (link && link.length >= NAME_BYTES) {
      entries.push({ name: none, type: LONG_LINK, body: link });
    }
    if (name.length >= NAME_BYTES) entries.push({ name: none, type: LONG_NAME, body: name });
    if (link) entries.push({ name, type: HARD_LINK, body: none, link });
    else if (typeof content === "string") {
      entries.push({ name, type: FILE, body: encoder.encode(content) });
    } else {
      entries.push({ name, type: FILE, body: content });
      sent.set(content, name);
    }
  }
  const size = entries.reduce((sum, { body }) => sum + BLOCK + padded(body.length), 2 * BLOCK);
  const archive = new Uint8Array(size);
  let at = 0;
  for (const { name, type, body, link = none } of entries) {
    const octal = (value: number, digits: number): string =>
      value.toString(8).padStart(digits, "0");
    let checksum = 0;
    const put = (offset: number, field: string | Uint8Array): void => {
      const length = Math.min(field.length, NAME_BYTES);
      for (let index = 0; index < length; index++) {
        const byte = typeof field === "string" ? field.charCodeAt(index) : field[index];
        checksum += archive[at + offset + index] = byte;
      }
    };
    put(0, name);
    put(100, "0000644");
    put(124, octal(body.length, 11));
    put(148, `        ${type}`);
    put(157, link);
    put(257, "ustar  ");
    put(148, `${octal(checksum, 6)}\0`);
    archive.set(body, at + BLOCK);
    at += BLOCK + padded(body.length);
  }
  return archive;
}

/** For files with short names, by the last part of each. */
export function unpack(archive: Uint8Array): Map<string, Uint8Array> {
  const files = new Map<string, Uint8Array>();
  const decoder = new TextDecoder();
  const field = (at: number, length: number): string =>
    decoder.decode(archive.subarray(at, at + length)).split("\0", 1)[0];
  for (let at = 0; archive[at];) {
    const size = parseInt(field(at + 124, 12), 8);
    const body = archive.subarray(at + BLOCK, at + BLOCK + size);
    files.set(field(at, NAME_BYTES).split("/").at(-1)!, body);
    at += BLOCK + padded(size);
  }
  return files;
}

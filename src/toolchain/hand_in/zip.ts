import { Buffer } from "node:buffer";
import { buffer } from "node:stream/consumers";
import { promisify } from "node:util";
import { crc32, inflateRaw } from "node:zlib";
// @ts-types="@types/yauzl"
import yauzl from "yauzl";
import { badSubmission } from "../limits.ts";
import { decodeText } from "../text.ts";
import { checkEntryCount, entryPath, type FileTree, type TreeLimits } from "./file_tree.ts";

// From PKWARE's APPNOTE.TXT: the end of central directory record (4.3.16), and Info-ZIP's field
// for a name in UTF-8 (4.6.9), which comes after a version and a checksum.
const END = { signature: "PK\x05\x06", bytes: 22, commentLengthAt: 20, sizeAt: 12, offsetAt: 16 };
const UNICODE_PATH = { id: 0x7075, nameAt: 5 };
const METHOD = { stored: 0, deflated: 8 };
const UNIX_LINK = 0xa;
const MAX_LINK_BYTES = 4096;

export async function openZip(
  name: string,
  bytes: Uint8Array,
  limits: TreeLimits,
): Promise<FileTree> {
  const options = { validateEntrySizes: true, decodeStrings: false };
  const zip = await yauzl.fromBufferPromise(withoutPadding(bytes), options);
  checkEntryCount(name, zip.entryCount, limits);

  const contentOf = async (path: string, entry: yauzl.Entry): Promise<Uint8Array> => {
    if (entry.isEncrypted()) {
      throw badSubmission({
        en: `${name} is protected by a password. Pack it again without one.`,
        zh: `${name} 设有密码。请去掉密码重新打包。`,
      });
    }
    const content = await unpack(zip, entry);
    if (crc32(content) !== entry.crc32) throw new Error(`${path} fails its checksum`);
    return content;
  };

  const entries = new Map<string, yauzl.Entry>();
  const links = new Map<string, string>();
  const others: string[] = [];
  for await (const entry of zip.eachEntry()) {
    const written = nameOf(entry);
    const path = entryPath(written);
    if (!path) continue;
    if (/[/\\]$/.test(written)) others.push(`${path}/`);
    else if (entry.externalFileAttributes >>> 28 !== UNIX_LINK) {
      if (entries.has(path)) others.push(`${path} (an earlier entry)`);
      entries.set(path, entry);
    } else if (entry.uncompressedSize > MAX_LINK_BYTES) others.push(path);
    else links.set(path, decodeText(await contentOf(path, entry)));
  }

  const read = async (paths: string[]): Promise<Map<string, Uint8Array>> => {
    const files = new Map<string, Uint8Array>();
    for (const path of paths) files.set(path, await contentOf(path, entries.get(path)!));
    return files;
  };
  const sizes = new Map([...entries].map(([path, entry]) => [path, entry.uncompressedSize]));
  return { sizes, links, others, read };
}

/** yauzl's own inflating throws where nobody can catch it when an entry is larger than it claims. */
async function unpack(zip: yauzl.ZipFile, entry: yauzl.Entry): Promise<Uint8Array> {
  const { compressionMethod, uncompressedSize } = entry;
  if (!Object.values(METHOD).includes(compressionMethod)) {
    throw new Error(`its compression method ${compressionMethod} is not deflate`);
  }
  const packed = await buffer(await zip.openReadStreamPromise(entry, { decodeFileData: false }));
  if (compressionMethod === METHOD.stored) return packed;
  return await promisify(inflateRaw)(packed, { maxOutputLength: Math.max(1, uncompressedSize) })
    .catch((error) => {
      throw error.code === "ERR_BUFFER_TOO_LARGE"
        ? new Error("an entry has too many bytes")
        : error;
    });
}

/** Chinese Windows writes names in GBK, and macOS in UTF-8 without saying so. */
function nameOf(entry: yauzl.Entry): string {
  const unicode = entry.extraFields.find(({ id }) => id === UNICODE_PATH.id);
  const written = unicode?.data.subarray(UNICODE_PATH.nameAt);
  return decodeText(written?.length ? written : entry.fileNameRaw);
}

/** Drops what stands before and after the archive, as unzip does. */
function withoutPadding(bytes: Uint8Array): Buffer {
  const data = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const end = data.lastIndexOf(END.signature, -END.bytes, "latin1");
  if (end < 0) return data;
  // The figures leave a gap in a zip64 archive too, but no file starts at its other side.
  const gap = end - data.readUInt32LE(end + END.sizeAt) - data.readUInt32LE(end + END.offsetAt);
  const start = gap > 0 && gap === data.indexOf("PK\x03\x04", 0, "latin1") ? gap : 0;
  const commentLength = data.readUInt16LE(end + END.commentLengthAt);
  const length = end + END.bytes + commentLength;
  return length <= data.length
    ? data.subarray(start, length)
    : Buffer.concat([data.subarray(start)], length - start);
}

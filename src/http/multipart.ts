// Request.formData() would hold up the thread for a whole upload, and cuts file names at "=".
import { getMultipartBoundary, MultipartParser } from "@remix-run/multipart-parser";
import { LabError } from "../errors.ts";
import { badInput } from "./respond.ts";

const MAX_PARTS = 32;

export class SentFile {
  constructor(readonly name: string, readonly bytes: Uint8Array) {}
}

export function isMultipart(request: Request): boolean {
  return /^multipart\/form-data/i.test(request.headers.get("content-type") ?? "");
}

/** The fields of a body whose size `pieces` has already bounded. */
export async function parseMultipart(
  request: Request,
  pieces: AsyncIterable<Uint8Array> | Uint8Array[],
): Promise<[string, string | SentFile][]> {
  const boundary = getMultipartBoundary(request.headers.get("content-type")!) ?? "";
  const limits = { maxParts: MAX_PARTS, maxFileSize: Infinity, maxTotalSize: Infinity };
  const fields: [string, string | SentFile][] = [];
  try {
    let parser: MultipartParser | undefined;
    for await (const piece of pieces) {
      for (const part of (parser ??= new MultipartParser(boundary, limits)).write(piece)) {
        const { name = "", filename } = part;
        const file = filename?.replaceAll("%22", '"');
        fields.push([name, file === undefined ? part.text : new SentFile(file, part.bytes)]);
      }
    }
    parser?.finish();
    return fields;
  } catch (error) {
    if (error instanceof LabError) throw error;
    const { message } = error as Error;
    throw badInput("bad_multipart", {
      en: `The multipart body is malformed: ${message}. Let curl -F write it.`,
      zh: `multipart 请求体的格式有误：${message}。请用 curl -F 生成它。`,
    });
  }
}

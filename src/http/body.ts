import { Buffer } from "node:buffer";
import { LabError } from "../errors.ts";
import { LIMITS } from "../sessions/mod.ts";
import { badInput } from "./respond.ts";

/** A body as it arrives, up to `limit` bytes. */
export async function* piecesOf(request: Request, limit: number): AsyncGenerator<Uint8Array> {
  declaredLength(request, limit);
  const reader = request.body?.getReader();
  let length = 0;
  for (let piece; reader && (piece = await nextPiece(reader));) {
    if ((length += piece.length) > limit) throw tooLarge(limit);
    yield piece;
  }
}

export async function joined(pieces: AsyncIterable<Uint8Array>): Promise<Uint8Array> {
  return new Uint8Array(Buffer.concat(await Array.fromAsync(pieces)));
}

export function readText(request: Request, limit: number): Promise<string> {
  // A stream costs several times what the rest of a small request does.
  if (declaredLength(request, limit) !== undefined) return request.text().catch(cutShort);
  return joined(piecesOf(request, limit)).then((bytes) => new TextDecoder().decode(bytes));
}

/** A client that has lost its network would otherwise hold its upload's memory for good. */
async function nextPiece(
  reader: ReadableStreamDefaultReader<Uint8Array>,
): Promise<Uint8Array | undefined> {
  const { promise: stalled, reject } = Promise.withResolvers<never>();
  const timer = setTimeout(reject, LIMITS.uploadStallSeconds * 1000);
  try {
    return (await Promise.race([reader.read(), stalled])).value;
  } catch {
    return cutShort();
  } finally {
    clearTimeout(timer);
  }
}

function declaredLength({ headers }: Request, limit: number): number | undefined {
  const text = headers.get("content-length");
  if (text === null) return undefined;
  if (Number(text) > limit) throw tooLarge(limit, text);
  return Number(text);
}

function tooLarge(limit: number, length?: string): LabError {
  const [en, zh] = length ? [length, `有 ${length}`] : [`more than ${limit}`, `超过 ${limit}`];
  return new LabError("too_large", "too_large", {
    en: `The request's body has ${en} bytes, and this route takes ${limit}. Send less.`,
    zh: `发送的内容${zh} 字节，而这里最多接受 ${limit} 字节。请少发送一些。`,
  });
}

function cutShort(): never {
  throw badInput("body_incomplete", {
    en: "The request's body broke off. Send it again.",
    zh: "请求体没有传完。请重新发送。",
  });
}

// Source text as editors save it: any of UTF-8, UTF-16 and GBK, with any line ending.
import { COMMENT_OR_LITERAL } from "../c_syntax.ts";

/** UTF-8 text with LF line endings and no byte-order mark, or undefined for binary data. */
export function decodeSource(bytes: Uint8Array): string | undefined {
  const decoded = decodeText(bytes);
  if (!UNUSUAL.test(decoded)) return decoded;
  const text = decoded
    .replace(/^\uFEFF/gm, "") // On any line, because files get joined with `cat`.
    .replace(COLOUR_CODE, "")
    .replace(/\r\r\n|\r\n?/g, "\n");
  if (text.includes("\0")) return undefined;
  return withoutPasteMarks(text.endsWith(DOS_END_OF_FILE) ? text.slice(0, -1) : text);
}

/** `text` with blanks for its comments, strings and `#if 0` parts. Everything keeps its place. */
export function codeOnly(text: string): string {
  return text.replace(
    NOT_CODE,
    (part) => part.includes("\n") ? part.replace(/[^\n]/g, " ") : " ".repeat(part.length),
  );
}

const UNUSUAL = /[^\t\n -~]|```|~~~/;
const IF_0 = /^[ \t]*#[ \t]*if[ \t]+0\b[^]*?(?:^[ \t]*#[ \t]*e(?:ndif|lse|lif)|(?![^]))/;
const NOT_CODE = new RegExp(`${COMMENT_OR_LITERAL.source}|${IF_0.source}`, "gm");
// deno-lint-ignore no-control-regex -- a terminal's colours, copied with the text
const COLOUR_CODE = /\x1b\[[\d;]*[mK]/g;
const CODE_FENCE = /^[ \t]*(?:`{3,}|~{3,})[\w+ \t]*$/gm;
const UNSEEN = /[\p{Default_Ignorable_Code_Point}\u0085\u2028\u2029]|(?! )\p{Zs}/gu;

/** Drops what a web page or a chat adds to copied code, and what nobody could see to remove. */
function withoutPasteMarks(text: string): string {
  const code = text.search(UNSEEN) < 0 ? text : codeOnly(text);
  return text.replace(
    UNSEEN,
    (mark, index) =>
      code[index] === " " ? mark : /[\s\u0085]/.test(mark) && mark !== "\uFEFF" ? " " : "",
  ).replace(CODE_FENCE, "");
}

const DOS_END_OF_FILE = "\x1a";
const LINE_FEED = 0x0a;

export function decodeText(bytes: Uint8Array): string {
  const wide = utf16Flavour(bytes);
  if (wide) return new TextDecoder(wide).decode(bytes);
  return strictly("utf-8", bytes) ?? strictly("gb18030", bytes) ?? decodeByLine(bytes);
}

function strictly(encoding: string, bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** For the course's UTF-8 file with lines that a GBK editor added. */
function decodeByLine(bytes: Uint8Array): string {
  const utf8 = new TextDecoder();
  const gbk = new TextDecoder("gb18030");
  let text = "";
  for (let start = 0; start < bytes.length;) {
    const end = bytes.indexOf(LINE_FEED, start) + 1 || bytes.length;
    const line = bytes.subarray(start, end);
    const asUtf8 = utf8.decode(line);
    text += asUtf8.includes("\uFFFD") ? gbk.decode(line) : asUtf8;
    start = end;
  }
  return text;
}

/** Without a byte-order mark, the zero halves of ASCII characters give UTF-16 away. */
function utf16Flavour(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  if (!bytes.includes(0)) return undefined;
  const zeros = [0, 0];
  for (let index = 0; index < bytes.length; index++) {
    if (bytes[index] === 0) zeros[index % 2]++;
  }
  const [even, odd] = zeros;
  if (Math.abs(even - odd) < bytes.length / 8) return undefined;
  return odd > even ? "utf-16le" : "utf-16be";
}

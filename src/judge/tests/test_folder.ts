// What a test's folder says about running it. The builder reads the rest of the folder.
import { fileURLToPath } from "node:url";
import { COMMENT_OR_LITERAL } from "../../c_syntax.ts";

/** The course's tests print this when all is well. */
export const SUCCESS_MARK = "OSTEST_OK";

export interface Test {
  /** Its folder's name, such as "lab4_4". */
  name: string;
  /** Typed at the console, byte for byte: some tests wait for the CR of a terminal's Enter. */
  input?: string;
  /** Lines that the console must show, in this order. */
  expected?: string[];
  /** It has no `expected`, and must print `SUCCESS_MARK`. */
  printsMark?: boolean;
  /** In place of `GRADER_LIMITS.testInstructions`. */
  instructions?: number;
}

const BYTE_ORDER_MARK = /^\ufeff/;
const SOURCE = /\.[chsS]$/;

/** `files` has the folder's text files, by their paths within it. */
export function readTest(name: string, files: Record<string, string>): Test {
  const input: string | undefined = files.input?.replace(BYTE_ORDER_MARK, "");
  const expected = (files.expected ?? "").replace(BYTE_ORDER_MARK, "").split(/[\r\n]/).map((line) =>
    line.trimEnd()
  )
    .filter((line) => line !== "");
  if (expected.length > 0) return { name, input, expected };
  const printsMark = Object.entries(files).some(([path, text]) => SOURCE.test(path) && marks(text));
  return { name, input, printsMark };
}

/** The test in tests/NAME of an exercise's folder. */
export function testIn(folder: URL, name: string): Test {
  const own = fileURLToPath(new URL(folderOf(name), folder));
  const files = [...Deno.readDirSync(own)].filter(({ isDirectory }) => !isDirectory)
    .map((file) => [file.name, Deno.readTextFileSync(`${own}/${file.name}`)]);
  return readTest(name, Object.fromEntries(files));
}

/** Its path in the tree. */
export function folderOf(name: string): string {
  return `tests/${name}`;
}

export function saysWhatIsRight({ expected, printsMark }: Test): boolean {
  return expected !== undefined || printsMark === true;
}

function marks(source: string): boolean {
  const pieces = source.match(COMMENT_OR_LITERAL) ?? [];
  return pieces.some((piece) => piece.startsWith('"') && piece.includes(SUCCESS_MARK));
}

// Finds the place in an author's files that a fault belongs to.
import { unescape } from "node:querystring";
import { fileURLToPath } from "node:url";
import { stripVTControlCharacters } from "node:util";

const PLACE = /file:\/\/(\/(?:(?!file:).)+?):(\d+):\d+/g;
const OUR_SOURCE = fileURLToPath(new URL("../../", import.meta.url));

/** "FILE:LINE: what went wrong", at the innermost call that is the author's, if there is one. */
export function describeFault(error: unknown, folder?: URL): string {
  const { message, stack } = error instanceof Error ? error : { message: `${error}`, stack: "" };
  const [first] = stripVTControlCharacters(message).split("\n");
  // Deno writes a URL with escapes in a message, and without them in a stack.
  const places = [...stripVTControlCharacters(`${message}\n${stack}`).matchAll(PLACE)]
    .map(([, path, line]) => `${unescape(path)}:${line}`);
  const place = places.find((it) => !it.startsWith(OUR_SOURCE)) ??
    (folder && placeOfKey(folder, []));
  return place ? `${place}: ${first.replace(PLACE, "").replace(/ at $/, "")}` : message;
}

/** "FILE:LINE" of a property of the exercise, found by its keys, or as near to it as they lead. */
export function placeOfKey(folder: URL, path: PropertyKey[]): string {
  const file = fileURLToPath(new URL("exercise.ts", folder));
  const text = Deno.readTextFileSync(file);
  const find = (pattern: string, from: number): number =>
    from + Math.max(0, text.slice(from).search(new RegExp(pattern)));
  let at = find("export default", 0);
  let earlier = 0;
  for (const key of path) {
    if (typeof key === "number") {
      earlier = key;
      continue;
    }
    const name = RegExp.escape(String(key));
    const uses = [...text.slice(at).matchAll(new RegExp(`\\b${name}\\b"?\\s*([:(,}])`, "g"))];
    const use = uses[earlier] ?? uses[0];
    // `{ alloc, free }` stands for what was defined further up.
    if (use) at = /[,}]/.test(use[1]) ? find(`(const|function) ${name}\\b`, 0) : at + use.index;
    earlier = 0;
  }
  return `${file}:${text.slice(0, at).split("\n").length}`;
}

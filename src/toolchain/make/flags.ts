// Which of a Makefile's flags reach the tools: only those that cannot make them run or write anything.
import { COMPILE_FLAGS, LINK_FLAGS } from "../flags.ts";
import { MakeError, type Place } from "./expansion.ts";

const WITH_VALUE = /^-([oIDUGTe]|include)$/;
/** Warnings, debug information and lists of dependencies leave the code as it is. */
const IGNORED = /^-([cw]$|o|G|g|M(M?D|P)$|W(?![alp],)|pipe$|nostdlib$|-fatal-warnings$)/;
const FOR_COMPILER =
  /^-([DU]\w|O[0-3sg]?$|-?std=\w+$|f(no-[a-z-]+|common|wrapv|(un)?signed-char|omit-frame-pointer|(function|data)-sections)$|m[a-z\d=-]+$)/;
const FOR_LINKER = /^-([Ns]|e\w+|-gc-sections|T(text|data|bss)=\w+)$/;

/** And no tool takes it for an option, or for a file of options. */
export function isInTree(path: string): boolean {
  return !/^([-@=$/]|\.\.(\/|$))/.test(path);
}

/** `-I include` becomes `-Iinclude`. */
function joined(words: string[]): string[] {
  const result = [];
  for (let at = 0; at < words.length; at++) {
    result.push(WITH_VALUE.test(words[at]) ? words[at] + (words[++at] ?? "") : words[at]);
  }
  return result;
}

export function compilerFlags(
  words: string[],
  fromRoot: (path: string) => string,
  place: Place,
): { source?: string; flags: string[] } {
  let source: string | undefined;
  const flags = [];
  for (const word of joined(words)) {
    const [, option, path] = /^(-I|-include)(.+)/.exec(word) ?? [];
    if (option) {
      if (isInTree(fromRoot(path))) flags.push(option + fromRoot(path));
    } else if (IGNORED.test(word) || (COMPILE_FLAGS.includes(word) && word !== "-O0")) continue;
    else if (FOR_COMPILER.test(word)) flags.push(word);
    else if (!source && /^[^-].*\.[cSs]$/.test(word) && isInTree(fromRoot(word))) {
      source = fromRoot(word);
    } else throw refused(word, place);
  }
  return { source, flags };
}

export function linkerFlags(
  words: string[],
  place: Place,
): { script?: string; inputs: string[]; flags: string[] } {
  let script: string | undefined;
  const [inputs, flags]: string[][] = [[], []];
  for (const word of joined(words)) {
    if (FOR_LINKER.test(word)) flags.push(word);
    else if (word.startsWith("-T")) script = word.slice(2);
    else if (IGNORED.test(word) || LINK_FLAGS.includes(word) || word.endsWith(".lds")) continue;
    else if (/^[^-@].*\.o$/.test(word)) inputs.push(word);
    else throw refused(word, place);
  }
  return { script, inputs, flags };
}

function refused(word: string, place: Place): MakeError {
  const shown = word.slice(0, 80);
  return new MakeError(place, {
    en: `moslab does not pass ${shown} to the compiler or the linker; take it out`,
    zh: `moslab 不会把 ${shown} 传给编译器或链接器，请删掉它`,
  });
}

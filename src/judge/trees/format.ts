// What vprintfmt makes of a format, by the skeleton's rules.

export const CONVERSION = /%([-0]?)(\d{0,2})l?([bdDoOuUxXcs%])/g;

const BASES: Record<string, number> = { b: 2, o: 8, d: 10, u: 10, x: 16 };

/** `next` gives the next argument: the text for `s`, and otherwise its word. */
export function formatted(format: string, next: (letter: string) => string | number): string {
  return format.replace(CONVERSION, (_, flag: string, width: string, letter: string) => {
    if (letter === "%") return letter;
    const text = converted(letter, next(letter));
    if (flag === "-") return text.padEnd(Number(width));
    if (flag === "") return text.padStart(Number(width));
    const sign = text.startsWith("-") ? "-" : "";
    return sign + text.slice(sign.length).padStart(Number(width) - sign.length, "0");
  });
}

function converted(letter: string, value: string | number): string {
  if (typeof value === "string") return value;
  if (letter === "c") return String.fromCharCode(value & 0xff);
  const lower = letter.toLowerCase();
  const digits = (lower === "d" ? value | 0 : value >>> 0).toString(BASES[lower]);
  return letter === "X" ? digits.toUpperCase() : digits;
}

/** A string literal in which stray bytes can be seen. */
export function quotedInC(bytes: string): string {
  const escape = (byte: string): string => `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`;
  return `"${bytes.replace(/["\\]/g, "\\$&").replace(/[^ -~]/g, escape)}"`;
}

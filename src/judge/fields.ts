// The values that operations take, as people type them.
import { LabError } from "../errors.ts";
import { hex } from "../hex.ts";
import type { Text } from "./findings.ts";

export interface FieldOptions<Value> {
  description: Text;
  example: string | number;
  /** Makes the field optional. */
  default?: Value;
  /** A step may give `step: INDEX` instead, for the address that such an operation gave there. */
  from?: string;
  /** That address is then used up, as by `free`. */
  releases?: boolean;
}

export interface Field<Value = unknown> extends FieldOptions<Value> {
  kind: "size" | "address" | "integer" | "choice" | "text";
  choices?: readonly string[];
  /** Throws a LabError that names the value and the remedy. It also takes what it returns. */
  parse(value: unknown, name: string): Value;
  /** The value in reports and on the timeline, which `parse` takes back. */
  show?(value: Value): string | number;
}

const SIZE = /^([+-]?)(0x[0-9a-f]+|\d+(?:\.\d+)?) ?(?:bytes?|b|([kmg])(?:i?b)?)?$/;
const UNITS: Record<string, number> = { k: 2 ** 10, m: 2 ** 20, g: 2 ** 30 };
const LONGEST_NUMBER = 40;

type Cause = [en: string, zh: string];

export function sizeField(most: number, options: FieldOptions<number>): Field<number> {
  return { ...options, kind: "size", parse: (value) => readSize(value, most) };
}

/** Any 32-bit word that reads best in hex. */
export function addressField(options: FieldOptions<number>): Field<number> {
  const example = JSON.stringify(options.example);
  const remedy = {
    en: `Give it in hex, such as ${example}.`,
    zh: `请写成十六进制，如 ${example}。`,
  };
  const parse = (value: unknown, name: string): number => {
    if (!/^\d{8}$/.test(normalised(value))) return readAddress(value, remedy, name);
    throw refusal("bad_address", name, value, [
      "could be hex or decimal",
      "分不清是十六进制还是十进制",
    ], remedy);
  };
  return { ...options, kind: "address", parse, show: (value) => hex(value) };
}

export function integerField(
  least: number,
  most: number,
  options: FieldOptions<number>,
): Field<number> {
  const parse = (value: unknown, name: string): number => {
    const number = typeof value === "number" ? value : Number(normalised(value) || NaN);
    if (Number.isInteger(number) && number >= least && number <= most) return number;
    throw unfit(
      name,
      value,
      `Give a whole number from ${least} to ${most}.`,
      `请给出 ${least} 至 ${most} 的整数。`,
    );
  };
  return { ...options, kind: "integer", parse };
}

export function choiceField<const Choice extends string>(
  choices: readonly Choice[],
  options: FieldOptions<NoInfer<Choice>>,
): Field<Choice> {
  const parse = (value: unknown, name: string): Choice => {
    const choice = choices.find((choice) => choice === value);
    if (choice !== undefined) return choice;
    throw unfit(
      name,
      value,
      `Give one of: ${choices.join(", ")}.`,
      `可选的值：${choices.join("、")}。`,
    );
  };
  return { ...options, kind: "choice", choices, parse };
}

export function textField(longest: number, options: FieldOptions<string>): Field<string> {
  const parse = (value: unknown, name: string): string => {
    if (typeof value === "string" && value.length <= longest) return value;
    throw unfit(
      name,
      value,
      `Give a text of at most ${longest} characters.`,
      `请给出至多 ${longest} 个字符的文本。`,
    );
  };
  return { ...options, kind: "text", parse };
}

/** The bytes that `value` asks for: 5000, "5000", "5K", "5kb", "4.5 KiB" or "0x1400". */
export function readSize(value: unknown, most: number): number {
  const refuse = (...cause: Cause): LabError =>
    refusal("bad_size", "size", value, cause, {
      en: `Give 1 to ${most} bytes, written like 5000, "5K" or "0x1400".`,
      zh: `请给出 1 至 ${most} 字节，可以写成 5000、"5K" 或 "0x1400"。`,
    });
  const size = typeof value === "number" ? value : sizeIn(normalised(value));
  if (Number.isNaN(size)) throw refuse("is not a number of bytes", "不是字节数");
  if (size <= 0) throw refuse("is too small", "太小");
  if (size > most) throw refuse("is above the largest block", "超过了最大的块");
  if (!Number.isInteger(size)) throw refuse("is not a whole number", "不是整数");
  return size;
}

/** A 32-bit number. Without 0x it is hex if it has a letter, as printk's %x gives it. */
export function readAddress(value: unknown, remedy: string | Text, name = "address"): number {
  const address = typeof value === "number" ? value : addressIn(normalised(value));
  if (Number.isInteger(address) && address >= 0 && address <= 0xffffffff) return address;
  throw refusal("bad_address", name, value, ["is not a 32-bit number", "不是 32 位的数"], remedy);
}

export function isMissing(value: unknown): boolean {
  return value === undefined || value === null || value === "";
}

/** A user's value, short enough for a message. */
export function quoted(value: unknown): string {
  if (typeof value === "object" && value) return Array.isArray(value) ? "[...]" : "{...}";
  if (typeof value !== "string") return String(value);
  const cut = value.length > LONGEST_NUMBER;
  return JSON.stringify(cut ? `${value.slice(0, LONGEST_NUMBER)}...` : value);
}

function sizeIn(text: string): number {
  const match = SIZE.exec(text);
  if (!match) return NaN;
  const [, sign, digits, unit] = match;
  const size = unit ? Math.ceil(Number(digits) * UNITS[unit]) : Number(digits);
  return sign === "-" ? -size : size;
}

function addressIn(text: string): number {
  if (/^0x[0-9a-f]+$/.test(text)) return Number(text);
  if (!/^[0-9a-f]+$/.test(text)) return NaN;
  return parseInt(text, /[a-f]/.test(text) ? 16 : 10);
}

/** NFKC folds the full-width digits and letters that a Chinese input method types. */
function normalised(value: unknown): string {
  if (typeof value !== "string" || value.length > LONGEST_NUMBER) return "";
  return value.normalize("NFKC").trim().toLowerCase();
}

function unfit(name: string, value: unknown, en: string, zh: string): LabError {
  const cause = isMissing(value)
    ? ["is missing", "没有给出"]
    : [`cannot be ${quoted(value)}`, `不能是 ${quoted(value)}`];
  const message = { en: `"${name}" ${cause[0]}. ${en}`, zh: `“${name}”${cause[1]}。${zh}` };
  return new LabError("bad_input", "bad_value", message);
}

function refusal(
  code: string,
  name: string,
  value: unknown,
  cause: Cause,
  remedy: string | Text,
): LabError {
  const [en, zh] = isMissing(value)
    ? ["is missing", "没有给出"]
    : cause.map((it) => `${quoted(value)} ${it}`);
  const advice = typeof remedy === "string" ? { en: remedy, zh: remedy } : remedy;
  const message = { en: `The ${name} ${en}. ${advice.en}`, zh: `参数 ${name} ${zh}。${advice.zh}` };
  return new LabError("bad_input", code, message);
}

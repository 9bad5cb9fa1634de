// The one place that names the argument parser. For @std/cli, see docs/reference/install.md.
import { parseArgs } from "node:util";
import { usageError } from "./usage.ts";

export { usageError };

export interface Option {
  type: "string" | "boolean";
  short?: string;
  multiple?: boolean;
  default?: string | boolean | string[] | boolean[];
}

type Options = Record<string, Option>;
type Single<O extends Option> = O["type"] extends "string" ? string : boolean;
type Value<O extends Option> =
  | (O extends { multiple: true } ? Single<O>[] : Single<O>)
  | (O extends { default: unknown } ? never : undefined);

/** The options by name in `values`, and the other arguments in `positionals`. */
export interface Arguments<T extends Options> {
  values: { -readonly [Name in keyof T]: Value<T[Name]> };
  positionals: string[];
}

/** Parses a command's arguments, and names the one at fault if they do not fit `options`. */
export function parseArguments<const T extends Options>(args: string[], options: T): Arguments<T> {
  check(args, options);
  return parse(args, options) as Arguments<T>;
}

function parse(args: string[], options: Options): { values: object; positionals: string[] } {
  return parseArgs({ args, options, allowPositionals: true });
}

function check(args: string[], options: Options): void {
  const rest = [...args];
  while (rest.length > 0 && rest[0] !== "--") {
    const [, flag, attached] = /^(--[^=]+|-[^-])(.+)?$/s.exec(rest.shift()!) ?? [];
    if (!flag) continue;
    const name = Object.keys(options)
      .find((name) => flag === `--${name}` || flag === `-${options[name].short}`);
    if (!name) {
      const known = Object.keys(options).map((option) => `--${option}`).join(", ") || "none";
      throw usageError(`Unknown option ${flag}. The options here are: ${known}.`);
    }
    if (options[name].type === "boolean") {
      if (attached?.startsWith("=")) throw usageError(`The option ${flag} takes no value.`);
      if (attached) rest.unshift(`-${attached}`);
    } else if (!attached) {
      const value = rest.shift();
      if (value === undefined) throw usageError(`The option ${flag} needs a value.`);
      if (/^-./.test(value)) {
        throw usageError(
          `The option ${flag} needs a value. If that is ${value}, write --${name}=${value}.`,
        );
      }
    }
  }
}

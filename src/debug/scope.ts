// The variables that a frame sees, and the part of C's expressions that names their parts:
// `x`, `*x`, `&x`, `x.y`, `x->y`, `x[3]`, `x[i + 1]`, `(struct Page *)0x80400000` and brackets.
import type { Text } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import { DebugInfo, fixedAddress } from "./dwarf/debug_info.ts";
import type { Entry } from "./dwarf/entries.ts";
import { memberOf } from "./dwarf/fields.ts";
import { variablesOf } from "./dwarf/functions.ts";
import { bytesOfWord, type Place, placeOf } from "./dwarf/locations.ts";
import { TAG } from "./dwarf/names.ts";
import { type CType, pointerType, typeFrom } from "./dwarf/types.ts";
import type { StackFrame } from "./stack.ts";
import type { Program, Target } from "./target.ts";
import { Value } from "./values.ts";

const MAX_VARIABLES = 200;
const MAX_EXPRESSION_LENGTH = 500;
const WORD: CType = {
  kind: "integer",
  name: "unsigned int",
  size: 4,
  signed: false,
  character: false,
};

export class Scope {
  private readonly program: Program;

  constructor(private readonly target: Target, private readonly frame: StackFrame) {
    this.program = frame.program ?? target.kernel;
  }

  /** Of two with one name, the inner one hides the other. */
  locals(): Value[] {
    const { activation } = this.frame;
    const entries = activation ? variablesOf(activation).slice(0, MAX_VARIABLES) : [];
    return [...new Map(entries.map((entry) => [entry.name, entry])).values()].map((entry) =>
      this.valueOf(entry)
    );
  }

  /** Those of the frame's own file, and then the program's others. */
  globals(): Value[] {
    const own = this.ownGlobals().map((entry) => this.valueOf(entry));
    const others = DebugInfo.of(this.program.elf).globals()
      .filter(({ name }) => !own.some((value) => value.name === name))
      .map(({ name, type, address }) => this.named(name, type, { address }));
    return [...own, ...others].slice(0, MAX_VARIABLES);
  }

  /** Throws a LabError that says what is wrong with the expression. */
  evaluate(expression: string): Value {
    if (expression.length > MAX_EXPRESSION_LENGTH) {
      throw badExpression({
        en: `An expression may have ${MAX_EXPRESSION_LENGTH} characters.`,
        zh: `表达式最多 ${MAX_EXPRESSION_LENGTH} 个字符。`,
      });
    }
    const tokens = expression.match(/->|\w+|\S/g) ?? [];
    const value = this.unary(tokens);
    if (tokens.length > 0) throw unexpected(tokens[0]);
    return value;
  }

  private ownGlobals(): Entry[] {
    const entries = this.frame.owner?.unit.root?.children ?? [];
    return entries.filter((entry) =>
      entry.tag === TAG.variable && fixedAddress(entry) && entry.name
    )
      .slice(0, MAX_VARIABLES);
  }

  private valueOf(entry: Entry): Value {
    const { frame, target } = this;
    const place = placeOf(entry, { ...frame, pc: frame.site, read: target.read.bind(target) });
    return this.named(entry.name!, typeFrom(entry.type), place);
  }

  private named(
    name: string,
    type: CType,
    place: Place | undefined,
    program = this.program,
  ): Value {
    return new Value(this.target, program, { name, expression: name, type, place });
  }

  private unary(tokens: string[]): Value {
    if (skip(tokens, "*")) {
      const operand = this.unary(tokens);
      const value = operand.pointee() ?? operand.element(0);
      if (!value) {
        throw badExpression({
          en: `${operand.expression} is not a pointer.`,
          zh: `${operand.expression} 不是指针。`,
        });
      }
      return value;
    }
    if (skip(tokens, "&")) return addressOf(this.unary(tokens));
    if (tokens[0] === "(" && tokens[1] === "struct") return this.cast(tokens);
    let value = this.primary(tokens);
    while (true) {
      if (skip(tokens, ".") || skip(tokens, "->")) value = fieldIn(value, tokens.shift());
      else if (skip(tokens, "[")) {
        const element = value.element(this.index(tokens));
        if (!element) {
          throw badExpression({
            en: `${value.expression} is not an array or a pointer.`,
            zh: `${value.expression} 既不是数组也不是指针。`,
          });
        }
        expect(tokens, "]");
        value = element;
      } else return value;
    }
  }

  /** A sum of numbers and integer variables. */
  private index(tokens: string[]): number {
    let sum = this.term(tokens);
    while (tokens[0] === "+" || tokens[0] === "-") {
      sum += (tokens.shift() === "+" ? 1 : -1) * this.term(tokens);
    }
    return sum;
  }

  private term(tokens: string[]): number {
    if (/^\d/.test(tokens[0] ?? "")) return numberIn(tokens.shift());
    const value = this.unary(tokens);
    const number = ["integer", "enum"].includes(value.type.kind) ? value.number : undefined;
    if (number !== undefined) return number;
    throw badExpression({
      en: `${value.expression} cannot be an index: it is ${value.text(true)}.`,
      zh: `${value.expression} 不能用作下标：它是 ${value.text(true)}。`,
    });
  }

  private cast(tokens: string[]): Value {
    const [, , tag] = tokens.splice(0, 3);
    expect(tokens, "*");
    expect(tokens, ")");
    const address = tokens.shift();
    const struct = DebugInfo.of(this.program.elf).structInUse(tag);
    if (!struct) {
      throw badExpression({
        en: `The program has no struct ${tag}.`,
        zh: `程序中没有 struct ${tag}。`,
      });
    }
    const place = { bytes: bytesOfWord(numberIn(address)) };
    return this.named(`(struct ${tag} *)${address}`, pointerType(struct), place);
  }

  /** A bare number is the word at that address. */
  private primary(tokens: string[]): Value {
    if (skip(tokens, "(")) {
      const value = this.unary(tokens);
      expect(tokens, ")");
      return value;
    }
    const name = tokens.shift();
    if (!name || !/^\w/.test(name)) throw unexpected(name);
    if (/^\d/.test(name)) return this.named(name, WORD, { address: numberIn(name) });
    const local = this.locals().find((value) => value.name === name);
    const own = this.ownGlobals().find((entry) => entry.name === name);
    if (local || own) return local ?? this.valueOf(own!);
    for (const program of [this.program, this.target.kernel]) {
      const global = DebugInfo.of(program.elf).global(name);
      if (global) return this.named(name, global.type, { address: global.address }, program);
    }
    throw badExpression({
      en: `There is no variable called ${name} here.`,
      zh: `此处没有名为 ${name} 的变量。`,
    });
  }
}

function addressOf(value: Value): Value {
  const { address, expression, type, bits } = value;
  if (address === undefined || bits) {
    throw badExpression({
      en: `${expression} has no address here.`,
      zh: `${expression} 在此处没有地址。`,
    });
  }
  const name = `&${expression}`;
  const place = { bytes: bytesOfWord(address) };
  return value.other({ name, expression: name, type: pointerType(type), place });
}

function fieldIn(value: Value, name: string | undefined): Value {
  if (!name) throw unexpected(name);
  const struct = value.pointee() ?? value;
  const member = memberOf(struct.type, name);
  if (!member) {
    throw badExpression({
      en: `${struct.type.name} has no field ${name}.`,
      zh: `${struct.type.name} 没有成员 ${name}。`,
    });
  }
  return struct.part(member, value.operand + (struct === value ? "." : "->") + name);
}

function skip(tokens: string[], token: string): boolean {
  return tokens[0] === token && tokens.shift() !== undefined;
}

function expect(tokens: string[], token: string): void {
  if (!skip(tokens, token)) throw unexpected(tokens[0]);
}

function numberIn(token: string | undefined): number {
  if (!token || !/^(0x[\da-f]{1,8}|\d{1,9})$/i.test(token)) throw unexpected(token);
  return Number(token);
}

function unexpected(token: string | undefined): LabError {
  const problem = token === undefined
    ? { en: "ends too early", zh: "不完整" }
    : { en: `has an unexpected "${token}"`, zh: `里不该出现“${token}”` };
  return badExpression(
    {
      en: `The expression ${problem.en}. Write one such as *p, e->env_tf.regs[29] or 0x80400000.`,
      zh: `表达式${problem.zh}。请写成 *p、e->env_tf.regs[29] 或 0x80400000 这样的形式。`,
    },
  );
}

export function badExpression(message: Text): LabError {
  return new LabError("bad_input", "bad_expression", message);
}

import { type Code, encode, op, unsigned } from "./code.ts";

/** All parameters and the one result are i32. */
export interface WasmFunction {
  name: string;
  parameters: number;
  body: Code;
}

export type HostFunction = (...args: number[]) => number;

export interface Environment {
  memory: WebAssembly.Memory;
  table: WebAssembly.Table;
}

const I32 = op(0x7f);
const MAX_ARITY = 5;
const WASM_PAGE_BYTES = 65536;

/** Section ids, import kinds and type codes are in the WebAssembly specification, section 5.5. */
const Section = { custom: 0, types: 1, imports: 2, functions: 3, exports: 7, code: 10 } as const;
const Kind = { function: op(0), table: op(1), memory: op(2) } as const;
const FUNCTION_TYPE = op(0x60);
const FUNCTION_REFERENCE = op(0x70);
const HEADER = "\0asm" + op(1, 0, 0, 0);
const UNLIKELY = op(1, 0);

const sized = (bytes: Code): Code => unsigned(bytes.length) + bytes;
const vector = (items: Code[]): Code => unsigned(items.length) + items.join("");
const section = (id: number, bytes: Code): Code => op(id) + sized(bytes);

function toBytes(text: Code): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

const sizeOf = (parts: Uint8Array[]): number => parts.reduce((sum, part) => sum + part.length, 0);

/** Encodes modules that have the same imports. A function's type has the index of its arity. */
export class ModuleWriter {
  readonly #start: Uint8Array;
  readonly #firstFunction: number;

  constructor(environment: Environment, host: Record<string, HostFunction> = {}) {
    const types = Array.from(
      { length: MAX_ARITY + 1 },
      (_, arity) => FUNCTION_TYPE + sized(I32.repeat(arity)) + sized(I32),
    );
    this.#firstFunction = Object.keys(host).length;
    this.#start = toBytes(
      HEADER + section(Section.types, vector(types)) +
        section(Section.imports, imports(environment, host)),
    );
  }

  /** Functions are numbered in order: first the host's, then `functions`, which are exported. */
  encode(functions: WasmFunction[]): Uint8Array<ArrayBuffer> {
    const code = [toBytes(unsigned(functions.length))];
    const hints: Code[] = [];
    const exports: Code[] = [];
    functions.forEach(({ name, parameters, body }, position) => {
      const { bytes, rare } = encode(body, parameters);
      const index = op(this.#firstFunction + position);
      code.push(toBytes(unsigned(bytes.length)), bytes);
      hints.push(index + vector(rare.map((offset) => unsigned(offset) + UNLIKELY)));
      exports.push(sized(name) + Kind.function + index);
    });
    const sections = section(Section.functions, vector(functions.map((f) => op(f.parameters)))) +
      section(Section.exports, vector(exports)) +
      section(Section.custom, sized("metadata.code.branch_hint") + vector(hints)) +
      op(Section.code) + unsigned(sizeOf(code));
    const parts = [this.#start, toBytes(sections), ...code];
    const module = new Uint8Array(sizeOf(parts));
    parts.reduce((offset, part) => (module.set(part, offset), offset + part.length), 0);
    return module;
  }
}

export function instantiate(
  module: WebAssembly.Module,
  environment: Environment,
  host: Record<string, HostFunction> = {},
): Record<string, HostFunction> {
  const instance = new WebAssembly.Instance(module, { "": { ...environment, ...host } });
  return instance.exports as Record<string, HostFunction>;
}

/** Fixed sizes let the compiler turn its bounds checks into comparisons with a constant. */
function imports({ memory, table }: Environment, host: Record<string, HostFunction>): Code {
  const exactly = (size: number): Code => op(1) + unsigned(size) + unsigned(size);
  const named = (name: string, kind: Code): Code => sized("") + sized(name) + kind;
  return vector([
    named("memory", Kind.memory) + exactly(memory.buffer.byteLength / WASM_PAGE_BYTES),
    named("table", Kind.table) + FUNCTION_REFERENCE + exactly(table.length),
    ...Object.entries(host).map(([name, f]) => named(name, Kind.function) + op(f.length)),
  ]);
}

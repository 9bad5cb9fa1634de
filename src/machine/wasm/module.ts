import { type Code, flatten, unsigned } from "./code.ts";

/** All parameters and the one result are i32. The i64 local, if used, follows the i32 locals. */
export interface WasmFunction {
  name: string;
  parameters: number;
  locals: number;
  body: Code;
}

export type HostFunction = (...args: number[]) => number;

export interface Environment {
  memory: WebAssembly.Memory;
  table: WebAssembly.Table;
}

const I32 = 0x7f;
const I64 = 0x7e;
const MAX_ARITY = 4;
const WASM_PAGE_BYTES = 65536;

/** Section ids, import kinds and type codes are in the WebAssembly specification, section 5.5. */
const Section = { custom: 0, types: 1, imports: 2, functions: 3, exports: 7, code: 10 } as const;
const Kind = { function: 0, table: 1, memory: 2 } as const;
const FUNCTION_TYPE = 0x60;
const FUNCTION_REFERENCE = 0x70;
const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const UNLIKELY = [1, 0];

const sized = (bytes: number[]): number[] => unsigned(bytes.length).concat(bytes);
const vector = (items: number[][]): number[] => unsigned(items.length).concat(...items);
const text = (name: string): number[] => sized(Array.from(name, (c) => c.charCodeAt(0)));
const section = (id: number, bytes: number[]): number[] => [id].concat(sized(bytes));

/** Encodes modules that have the same imports. A function's type has the index of its arity. */
export class ModuleWriter {
  readonly #start: number[];
  readonly #hintsName = text("metadata.code.branch_hint");
  readonly #firstFunction: number;

  constructor(environment: Environment, host: Record<string, HostFunction> = {}) {
    const types = Array.from(
      { length: MAX_ARITY + 1 },
      (_, arity) => [FUNCTION_TYPE, ...sized(new Array(arity).fill(I32)), 1, I32],
    );
    this.#firstFunction = Object.keys(host).length;
    this.#start = HEADER.concat(
      section(Section.types, vector(types)),
      section(Section.imports, imports(environment, host)),
    );
  }

  /** Functions are numbered in order: first the host's, then `functions`, which are exported. */
  encode(functions: WasmFunction[]): Uint8Array<ArrayBuffer> {
    const first = this.#firstFunction;
    const hints: number[][] = [];
    const bodies = functions.map(({ locals, body }, index) => {
      const bytes = [2, locals, I32, 1, I64];
      const rare = flatten(body, bytes).map((offset) => unsigned(offset).concat(UNLIKELY));
      hints.push([first + index].concat(vector(rare)));
      return sized(bytes);
    });
    const exports = functions.map((f, index) => text(f.name).concat(Kind.function, first + index));
    return new Uint8Array(this.#start.concat(
      section(Section.functions, vector(functions.map((f) => [f.parameters]))),
      section(Section.exports, vector(exports)),
      section(Section.custom, this.#hintsName.concat(vector(hints))),
      section(Section.code, vector(bodies)),
    ));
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
function imports({ memory, table }: Environment, host: Record<string, HostFunction>): number[] {
  const exactly = (size: number): number[] => [1, ...unsigned(size), ...unsigned(size)];
  const named = (name: string, kind: number): number[] => [...text(""), ...text(name), kind];
  return vector([
    named("memory", Kind.memory).concat(exactly(memory.buffer.byteLength / WASM_PAGE_BYTES)),
    named("table", Kind.table).concat(FUNCTION_REFERENCE, exactly(table.length)),
    ...Object.entries(host).map(([name, f]) => named(name, Kind.function).concat(f.length)),
  ]);
}

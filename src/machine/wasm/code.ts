/**
 * WebAssembly instructions, a character for each byte. A short run compiles while the compiler is
 * still cold, and joining strings is what V8 does fastest then. Characters above 255 are marks for
 * what `encode` works out: the numbers of locals, and the depths of branches.
 */
export type Code = string;

/** A place to branch to. */
export type Label = number;

const Mark = { local: 0x100, open: 0x200, close: 0x201, rare: 0x202, scope: 0x4000, use: 0x8000 };
/** Far more than one function has, so their numbers can go round. */
const LABELS = 0x4000;

/** The one local of 64 bits. Those below it have 32. */
export const WIDE_LOCAL = 63;

const I32 = 0x7f;
const I64 = 0x7e;
const NO_RESULT = 0x40;
const END = 0x0b;

export const op: (...bytes: number[]) => Code = String.fromCharCode;

/** These two give a number in LEB128. */
export function unsigned(value: number): Code {
  return value >>> 7 === 0 ? op(value) : op(value & 0x7f | 0x80) + unsigned(value >>> 7);
}

export function signed(value: number): Code {
  let code = "";
  for (value |= 0; value < -64 || value > 63; value >>= 7) code += op(value & 0x7f | 0x80);
  return code + op(value & 0x7f);
}

let lastLabel = 0;
export const newLabel = (): Label => lastLabel = (lastLabel + 1) % LABELS;
export const localIndex = (local: number): Code => op(Mark.local + local);

const CLOSE = op(Mark.close);
const IF = op(0x04, Mark.open);
const RARE_IF = op(Mark.rare) + IF;

export const block = (label: Label, body: Code): Code =>
  op(0x02, Mark.scope + label) + body + CLOSE;
export const loop = (label: Label, body: Code): Code => op(0x03, Mark.scope + label) + body + CLOSE;
export const br = (label: Label): Code => op(0x0c, Mark.use + label);
export const brIf = (condition: Code, label: Label): Code => condition + op(0x0d, Mark.use + label);

/** The last label is the default. */
export const brTable = (index: Code, labels: Label[]): Code =>
  index + op(0x0e) + unsigned(labels.length - 1) + op(...labels.map((label) => Mark.use + label));

export const when = (condition: Code, body: Code): Code => condition + IF + body + CLOSE;

/** Like `when`, and tells the optimiser to move the body out of the hot path. */
export const rarely = (condition: Code, body: Code): Code => condition + RARE_IF + body + CLOSE;

const depthOf = new Uint16Array(LABELS);
let scratch = new Uint8Array(1 << 16);

/**
 * A function's body, and the offsets of its rarely taken branches. Only the locals that it uses are
 * declared, since V8's first tier clears them all at every call.
 */
export function encode(code: Code, parameters: number): { bytes: Uint8Array; rare: number[] } {
  const declarations = [2, 1, I64, 0, I32];
  const longest = declarations.length + 2 * code.length + 1;
  if (scratch.length < longest) scratch = new Uint8Array(longest);
  const bytes = scratch;
  const { local, open, close, scope, use } = Mark;
  const indexOf = new Uint8Array(WIDE_LOCAL + 1).fill(parameters, WIDE_LOCAL);
  const rare = [];
  let size = declarations.length;
  let depth = 0;
  let locals = 0;
  for (let i = 0; i < code.length; i++) {
    const mark = code.charCodeAt(i);
    if (mark < local) {
      bytes[size++] = mark;
    } else if (mark < open) {
      const number = mark - local;
      bytes[size++] = number < parameters ? number : indexOf[number] ||= parameters + ++locals;
    } else if (mark >= use) {
      const outwards = depth - depthOf[mark - use];
      if (outwards > 0x7f) bytes[size++] = outwards & 0x7f | 0x80;
      bytes[size++] = outwards > 0x7f ? outwards >> 7 : outwards;
    } else if (mark === close) {
      bytes[size++] = END;
      depth--;
    } else if (mark === open || mark >= scope) {
      bytes[size++] = NO_RESULT;
      depth++;
      if (mark !== open) depthOf[mark - scope] = depth;
    } else {
      rare.push(size);
    }
  }
  bytes[size++] = END;
  bytes.set(declarations.with(-2, locals));
  return { bytes: bytes.slice(0, size), rare };
}

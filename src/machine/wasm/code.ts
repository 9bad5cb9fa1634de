/** A place to branch to. Its depth is worked out when the function is encoded. */
export type Label = object;

interface Scope {
  opcode: number;
  label?: Label;
  body: readonly Code[];
  rare?: boolean;
}

interface Branch {
  opcode: number;
  targets: Label[];
}

/** WebAssembly instructions, as a tree that is flattened once. */
export type Code = number | readonly Code[] | Scope | Branch;

const BR_TABLE = 0x0e;
const NO_RESULT = 0x40;
const END = 0x0b;

/** These two append a number in LEB128 to `bytes`. */
export function unsigned(value: number, bytes: number[] = []): number[] {
  for (; value >>> 7 !== 0; value >>>= 7) bytes.push(value & 0x7f | 0x80);
  bytes.push(value);
  return bytes;
}

export function signed(value: number, bytes: number[] = []): number[] {
  for (value |= 0; value < -64 || value > 63; value >>= 7) bytes.push(value & 0x7f | 0x80);
  bytes.push(value & 0x7f);
  return bytes;
}

export const block = (label: Label, ...body: Code[]): Code => ({ opcode: 0x02, label, body });
export const loop = (label: Label, ...body: Code[]): Code => ({ opcode: 0x03, label, body });
export const br = (label: Label): Code => ({ opcode: 0x0c, targets: [label] });

/** The last label is the default. */
export const brTable = (index: Code, targets: Label[]): Code => [
  index,
  { opcode: BR_TABLE, targets },
];

export const when = (condition: Code, ...body: Code[]): Code => [condition, { opcode: 0x04, body }];

/** Like `when`, and tells the optimiser to move the body out of the hot path. */
export const rarely = (condition: Code, ...body: Code[]): Code => [
  condition,
  { opcode: 0x04, body, rare: true },
];

/** Appends `code` to `bytes`, and returns the offsets of the rarely taken branches. */
export function flatten(code: Code, bytes: number[]): number[] {
  const scopes: (Label | undefined)[] = [];
  const rareOffsets: number[] = [];
  // This runs before V8 has optimised it, so it makes as few calls as it can.
  const visit = (nodes: readonly Code[]): void => {
    for (let i = 0; i < nodes.length; i++) {
      const node = nodes[i];
      if (typeof node === "number") bytes[bytes.length] = node;
      else if (isList(node)) visit(node);
      else if ("targets" in node) visitBranch(node);
      else visitScope(node);
    }
  };
  const visitBranch = ({ opcode, targets }: Branch): void => {
    bytes.push(opcode);
    if (opcode === BR_TABLE) unsigned(targets.length - 1, bytes);
    for (let i = 0; i < targets.length; i++) {
      unsigned(scopes.length - 1 - scopes.lastIndexOf(targets[i]), bytes);
    }
  };
  const visitScope = ({ opcode, label, body, rare }: Scope): void => {
    if (rare) rareOffsets.push(bytes.length);
    bytes.push(opcode, NO_RESULT);
    scopes.push(label);
    visit(body);
    scopes.pop();
    bytes.push(END);
  };
  visit([code, END]);
  return rareOffsets;
}

const isList = Array.isArray as (node: Code) => node is readonly Code[];

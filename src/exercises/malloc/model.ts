// The exercise's rules, as what each call makes of a row of blocks.

export const HEAP_BEGIN = 0x80400000;
export const HEAP_END = 0x80800000;
export const HEADER = 24;
export const UNIT = 8;
export const MIB = 1 << 20;

export interface Block {
  /** Of its header. */
  address: number;
  /** Of its payload. */
  size: number;
  free: boolean;
}

export const NEW_HEAP: Block[] = [
  { address: HEAP_BEGIN, size: HEAP_END - HEAP_BEGIN - HEADER, free: true },
];

export const payloadOf = ({ address }: Block): number => address + HEADER;
export const endOf = (block: Block): number => payloadOf(block) + block.size;
export const roundedUp = (size: number): number => Math.ceil(size / UNIT) * UNIT;

export function firstFit(blocks: Block[], size: number): Block | undefined {
  return blocks.find((block) => block.free && block.size >= size);
}

export function afterTaking(blocks: Block[], block: Block, request: number): Block[] {
  const size = roundedUp(request);
  const rest = { address: payloadOf(block) + size, size: block.size - size - HEADER, free: true };
  const parts = rest.size >= UNIT
    ? [{ ...block, size, free: false }, rest]
    : [{ ...block, free: false }];
  return blocks.toSpliced(blocks.indexOf(block), 1, ...parts);
}

export function afterFreeing(blocks: Block[], block: Block): Block[] {
  const index = blocks.indexOf(block);
  const first = blocks[index - 1]?.free ? index - 1 : index;
  const last = blocks[index + 1]?.free ? index + 1 : index;
  const { address } = blocks[first];
  const joined = { address, size: endOf(blocks[last]) - address - HEADER, free: true };
  return blocks.toSpliced(first, last - first + 1, joined);
}

/** Whether the blocks cover the heap in order, so that the next call can be judged. */
export function tilesHeap(blocks: Block[]): boolean {
  return blocks[0]?.address === HEAP_BEGIN &&
    blocks.every((block, index) => endOf(block) === (blocks[index + 1]?.address ?? HEAP_END));
}

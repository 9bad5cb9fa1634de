// Names the mistake behind a difference between the heap and what the rules make of it.
import type { Finding } from "../../judge/mod.ts";
import * as found from "./findings.ts";
import { type Block, endOf, HEADER, payloadOf } from "./model.ts";

export function compareBlocks(
  before: Block[],
  expected: Block[],
  actual: Block[],
): Finding | undefined {
  const index = expected.findIndex((block, index) => !isSame(block, actual[index]));
  if (index < 0) {
    return actual.length > expected.length ? found.extraBlock(actual[expected.length]) : undefined;
  }
  const right = expected[index];
  const theirs = actual[index];
  const next = actual[index + 1];
  if (theirs?.address !== right.address) return found.missingBlock(right, theirs);

  const nextRight = expected[index + 1];
  const grew = theirs.size > right.size && next?.address !== nextRight?.address;
  const wasInUse = (block?: Block): boolean =>
    before.some(({ address, free }) => !free && address === block?.address);
  if (grew && !right.free && wasInUse(right)) return found.joinedUsed(right);
  if (grew && right.free && wasInUse(nextRight)) return found.joinedUsed(nextRight);
  if (theirs.free !== right.free) return found.wrongFlag(right);
  if (right.free && next?.address === endOf(theirs) && theirs.size < right.size) {
    return next.free ? found.notJoined(theirs, next) : found.wrongFlag({ ...next, free: true });
  }

  const old = before.find(({ address }) => address === right.address);
  if (old?.free && !right.free) {
    const cut = next !== undefined && next.address < endOf(old);
    if (cut !== right.size < old.size) return found.wrongCut(old, cut);
    if (theirs.size === old.size) return found.wrongSize(right, theirs, found.KEPT_OLD_SIZE);
  }
  const byHeaders = [HEADER, 2 * HEADER].includes(Math.abs(theirs.size - right.size));
  return found.wrongSize(right, theirs, byHeaders ? found.FORGOT_HEADER : undefined);
}

/** `fit` is the block that the rules choose. */
export function compareAnswer(
  before: Block[],
  fit: Block | undefined,
  answer: number,
): Finding | undefined {
  if (answer === (fit ? payloadOf(fit) : 0)) return undefined;
  if (answer === 0) return found.missedFit(fit!);
  const holder = before.find((block) => answer >= payloadOf(block) && answer < endOf(block));
  if (holder && !holder.free) return found.handedOutTwice(answer, holder);
  return fit ? found.notFirstFit(answer, fit) : found.noRoom(answer);
}

function isSame(block: Block, other?: Block): boolean {
  return block.address === other?.address && block.size === other.size && block.free === other.free;
}

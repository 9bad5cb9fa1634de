// The messages as they should be. Only the operations change this.
import type { Kernel } from "moslab";

export const NMSG = 32;
export const [MSG_FREE, MSG_SENT, MSG_RECV] = [0, 1, 2];

export interface Message {
  /** Its index in `msgs`. */
  block: number;
  /** The receiver's and the sender's id. */
  to: number;
  from: number;
  value: number;
  perm: number;
  page?: number;
}

export interface Mail {
  /** Blocks, in the order in which they are taken. */
  free: number[];
  tiers: number[];
  /** Those that nobody has received yet, the oldest first. */
  waiting: Message[];
}

export function mailOf(kernel: Kernel): Mail {
  const free = [...Array(NMSG).keys()];
  return kernel.remembered<Mail>("mail", { free, tiers: free.map(() => 0), waiting: [] });
}

/** Gives the message's id. A block must be free. */
export function post(mail: Mail, message: Omit<Message, "block">): number {
  const block = mail.free.shift()!;
  mail.waiting.push({ ...message, block });
  return ++mail.tiers[block] * NMSG + block;
}

export function take(mail: Mail, receiver: number): Message | undefined {
  const message = mail.waiting.find(({ to }) => to === receiver);
  if (!message) return undefined;
  mail.waiting = mail.waiting.filter((other) => other !== message);
  mail.free.push(message.block);
  return message;
}

/** Undefined for an id that has not been given yet. */
export function statusOf({ tiers, waiting }: Mail, id: number): number | undefined {
  const [tier, block] = [Math.floor(id / NMSG), id % NMSG];
  if (tier !== tiers[block]) return tier < tiers[block] ? MSG_RECV : undefined;
  if (tier === 0) return MSG_FREE;
  return waiting.some((message) => message.block === block) ? MSG_SENT : MSG_RECV;
}

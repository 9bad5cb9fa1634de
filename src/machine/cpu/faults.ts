/** The instruction in progress, when it cannot be completed. */
import type { Fault } from "../types.ts";
import { ABANDONED, BUDGET, cpu, PC, RA } from "./state.ts";

export function faultHere(cause: string, address?: number): Fault {
  const pc = cpu[PC] >>> 0;
  const returnAddress = cpu[RA] >>> 0;
  return address === undefined
    ? { cause, pc, returnAddress }
    : { cause, pc, returnAddress, address: address >>> 0 };
}

/** Gives up the instruction in progress. It still takes a tick, so that time always passes. */
export function abandon(): void {
  cpu[BUDGET]--;
  cpu[ABANDONED] = 1;
}

import { KSEG0, type Watchpoint } from "../machine/mod.ts";
import { NO_TRAP, type Search } from "./search.ts";
import { isKernelAddress, type Target } from "./target.ts";
import type { Move } from "./travel.ts";

/** Of a larger object, this many bytes are watched. */
const MAX_WATCHED_BYTES = 1 << 16;

/**
 * Goes back to just before the last store to any of these bytes. It stays where it is
 * if they got their value in another way: before the history began, or from the host.
 */
export function* toLastWrite(
  target: Target,
  search: Search,
  address: number,
  size: number,
): Move {
  const { history } = search;
  const from = history.now;
  const length = Math.min(Math.max(size, 1), MAX_WATCHED_BYTES);
  const value = target.read(address, length);
  const space = target.spaceOf(address);
  const physical = target.physical(address);
  const watchpoints: Watchpoint[] = [{ address, length, on: "write" }];
  // The kernel writes a process's memory through kseg0 too.
  if (!isKernelAddress(address) && physical !== undefined) {
    watchpoints.push({
      address: KSEG0 + physical,
      length: Math.min(length, 0x1000 - physical % 0x1000),
      on: "write",
    });
  }
  const hit = yield* search.last({
    watchpoints,
    test: (hit) => {
      if (hit.reason !== "watchpoint") return undefined;
      const same = hit.address !== address || target.spaceOf(address) === space ||
        target.physical(address) === physical;
      return same ? hit.address : undefined;
    },
  });
  let explains = false;
  if (hit) {
    yield* search.seek(hit.at);
    yield* search.next(NO_TRAP, hit.at + 1);
    explains = target.read(hit.found, length).every((byte, index) => byte === value[index]);
  }
  yield* search.seek(explains ? hit!.at : from);
  return explains ? "written" : "not_written";
}

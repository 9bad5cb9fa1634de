// Names that earlier versions exported.
import type { RosterRow } from "./roster.ts";
import { readRoster } from "./roster_file.ts";

export async function readRosterFile(bytes: Uint8Array): Promise<RosterRow[]> {
  return (await readRoster(bytes)).rows;
}

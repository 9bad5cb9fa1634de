import { badRoster, type RosterRow } from "./roster.ts";

/** Reads lines of id, name, group and role, with or without that header. */
export function readRosterFile(bytes: Uint8Array): Promise<RosterRow[]> {
  const rows = new TextDecoder().decode(bytes).split(/\r?\n/).flatMap((line, index) => {
    const [id, name = "", group, role] = line.split(",").map((cell) => cell.trim());
    if (line.trim() === "" || (index === 0 && id === "id")) return [];
    if (role && role !== "ta" && role !== "student") {
      throw badRoster('the role is neither "student" nor "ta"', index + 1);
    }
    const row: RosterRow = { row: index + 1, id, name, group };
    return role === undefined
      ? row
      : { ...row, role: role === "ta" ? "ta" : "student" } as RosterRow;
  });
  return Promise.resolve(rows);
}

// Sends a roster's file, and says how it was read.
import type { RosterAnswer, RosterPreview } from "../../api/mod.ts";
import { LabError } from "../../errors.ts";
import { note } from "../stdio.ts";
import { cannot, type Result, type Values } from "./action.ts";
import type { Server } from "./server.ts";
import { table } from "./text.ts";

const SHOWN_SKIPPED = 20;

export async function enrol(server: Server, file: string, values: Values): Promise<Result> {
  const { tokens, json, columns, restore, "first-row": firstRow } = values;
  const count = async (): Promise<number> =>
    (await server.json<RosterAnswer>("GET", "admin/roster")).students.length;
  const bytes = await Deno.readFile(file).catch(cannot(`read ${file}`));
  const given = Object.entries({ columns, firstRow, restore }).filter(([, value]) => value);
  const send = (query: string): Promise<string> =>
    server.text("PUT", `admin/roster?${query}&${new URLSearchParams(given as string[][])}`, bytes);
  // The CSV with the tokens has no room for how the file was read.
  const reading: RosterAnswer = JSON.parse(await send("dryRun=true").catch(showPreview));
  const before = await count();
  // Tokens are given once, so their file is made first, and never replaces an earlier one.
  const save = (text: string, createNew = false): Promise<void> =>
    Deno.writeTextFile(tokens!, text, { createNew, mode: 0o600 });
  if (tokens) await save("", true).catch(cannot(`make ${tokens}`));
  const text = await send(`format=${json ? "json" : "csv"}`).catch(async (error) => {
    if (tokens) await Deno.remove(tokens);
    throw error;
  });
  const isSaved = tokens !== undefined &&
    await save(text).then(() => true, (error) => note(`Cannot write ${tokens}: ${error.message}`));
  if (!isSaved) console.log(text.trimEnd());
  for (const line of readingNotes(reading)) note(line);
  const after = await count();
  const where = isSaved ? ` Tokens are in ${tokens}.` : "";
  note(`${after - before} enrolled, ${after} on the roster.${where}`);
  return { text: "" };
}

function showPreview(error: unknown): never {
  const preview = error instanceof LabError && error.details.preview as RosterPreview | undefined;
  if (preview) {
    const { columns, rows, firstRow } = preview;
    const cells = rows.filter(({ row }) => row >= firstRow)
      .map(({ row, cells }) => [row, ...columns.map((_, at) => cells[at] ?? "")]);
    note(`The first rows would be read so, as with --columns=${columns} --first-row=${firstRow}:`);
    console.error(table(["row", ...columns], cells));
  }
  throw error;
}

function readingNotes({ columns = [], skipped = [], withdrawn = [] }: RosterAnswer): string[] {
  const sources = columns.map(({ field, column, header }) =>
    `${field} from ${header ? JSON.stringify(header) : `column ${column}`}`
  );
  const notes = [`Read ${sources.join(", ")}.`];
  for (const { row, sheet, text } of skipped.slice(0, SHOWN_SKIPPED)) {
    const place = [row && `row ${row}`, sheet && `the sheet ${JSON.stringify(sheet)}`];
    notes.push(`Skipped ${place.filter(Boolean).join(" of ")}: ${text}`);
  }
  if (skipped.length > SHOWN_SKIPPED) notes.push(`Skipped ${skipped.length - SHOWN_SKIPPED} more.`);
  const ids = withdrawn.map(({ id }) => id).join();
  if (ids) {
    notes.push(`Those who were withdrawn stay off the roster, unless you add --restore ${ids}`);
  }
  return notes;
}

// How a roster's file was read, or would be.
import { z } from "zod";

const Position = z.int().positive();

export const RosterField = z.enum(["id", "name", "firstName", "lastName", "group", "role"]);
export type RosterField = z.infer<typeof RosterField>;

export const RosterColumns = z.array(z.enum([...RosterField.options, "-"]))
  .describe('What each column holds, from the left. "-" is a column that is not read.');
export type RosterColumns = z.infer<typeof RosterColumns>;

export const RosterPreview = z.object({
  sheet: z.string().optional(),
  rows: z.array(z.object({ row: Position, cells: z.array(z.string()) })).describe("The first few."),
  columns: RosterColumns,
  firstRow: Position.describe("Where the people seem to begin."),
  people: z.array(
    z.object({ row: Position, id: z.string(), name: z.string(), group: z.string().optional() }),
  ).describe("How those rows would be read with these `columns` and this `firstRow`."),
}).meta({ id: "RosterPreview" });
export type RosterPreview = z.infer<typeof RosterPreview>;

export const RosterReading = z.object({
  columns: z.array(
    z.object({ field: RosterField, column: Position, header: z.string().optional() }),
  )
    .describe("The columns that were read. The first is column 1."),
  skipped: z.array(
    z.object({ row: Position.optional(), sheet: z.string().optional(), text: z.string() }),
  ).describe("Titles, totals, hidden rows and whole sheets that were not taken for people."),
});
export type RosterReading = z.infer<typeof RosterReading>;

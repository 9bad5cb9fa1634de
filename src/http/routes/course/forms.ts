import type { Context } from "hono";
import { z } from "zod";
import type { Assignment, Course } from "../../../course/mod.ts";
import { LIMITS } from "../../../sessions/mod.ts";
import { readText } from "../../body.ts";
import { parseJson, parseWith } from "../../fields.ts";
import { badInput, download, quoted } from "../../respond.ts";

export const Format = z.object({
  format: z.enum(["json", "csv"], { error: 'Give "json" or "csv"' }).default("json"),
});

export const Flag = z.stringbool({ error: "Give true or false" }).optional();

export const ONE = "/api/admin/assignments/{name}";
export const OfAssignment = z.object({ name: z.string().describe("Also the name of its branch.") });

export function named({ assignments }: Course, c: Context): Assignment {
  return assignments.get(c.req.param("name")!);
}

const TIME_ERROR = "Give a time with its offset, such as 2025-04-02T19:00:00+08:00";
const IsoTime = z.union([
  z.iso.datetime({ offset: true }),
  z.iso.datetime({ offset: true, precision: -1 }),
]);
export const Time = z.string({ error: TIME_ERROR }).refine((it) => IsoTime.safeParse(it).success, {
  error: TIME_ERROR,
  params: { zh: "请给出带时区的时间，例如 2025-04-02T19:00:00+08:00" },
}).meta({ format: "date-time" });

/**
 * A JSON body in which no field is passed over: a misspelt dueAt would leave an exam open for good.
 * The fields of `answer` may come back as they were read.
 */
export async function readSettings<Schema extends z.ZodObject>(
  c: Context,
  schema: Schema,
  answer?: z.ZodObject,
): Promise<z.output<Schema>> {
  const text = (await readText(c.req.raw, LIMITS.commandBytes)).trim();
  if (text.startsWith("{")) return parseSettings(schema, parseJson(text) as object, answer);
  const fields = Object.keys(schema.shape).join(", ");
  throw badInput("bad_json", {
    en: `Send a JSON object with ${fields}.`,
    zh: `请发送包含 ${fields} 的 JSON 对象。`,
  });
}

export function parseSettings<Schema extends z.ZodObject>(
  schema: Schema,
  values: object,
  answer?: z.ZodObject,
): z.output<Schema> {
  const fields = Object.keys(schema.shape);
  const known = [...fields, ...Object.keys(answer?.shape ?? {})];
  const unknown = Object.keys(values).find((name) => !known.includes(name));
  if (unknown === undefined) return parseWith(schema, { ...values });
  throw badInput("bad_parameter", {
    en: `The field ${quoted(unknown)} is unknown. Use ${fields.join(", ")}.`,
    zh: `没有字段 ${quoted(unknown)}。可用的有 ${fields.join("、")}。`,
  });
}

export function csvAnswer(text: string, name: string): Response {
  return download(new TextEncoder().encode(text), "text/csv; charset=utf-8", name);
}

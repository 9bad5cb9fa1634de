// A command's values, however they were sent. `curl -d` calls everything a form, so the body's
// first character counts for more than its Content-Type.
import { z } from "zod";
import type { Context } from "hono";
import { LabError } from "../errors.ts";
import { LIMITS } from "../sessions/mod.ts";
import { readText } from "./body.ts";
import { isMultipart, parseMultipart } from "./multipart.ts";
import { badInput, quoted } from "./respond.ts";

const PLACE_REMEDY = {
  error: "Give a 32-bit virtual address, such as 0x80020000, or a symbol",
  params: { zh: "请给出 32 位虚拟地址（如 0x80020000）或符号" },
};
const PLACE = /^(0x[0-9a-f]{1,8}|[0-9a-f]{8}|\d{1,10}|[a-z_][\w.$]*)$/i;

/** Eight digits without 0x are hex, as printk and objdump write them. */
export const Place = z.string({ error: PLACE_REMEDY.error }).trim()
  .refine((text) => PLACE.test(text), PLACE_REMEDY)
  .transform((text) => {
    if (/^\d[0-9a-f]{7}$/i.test(text)) return parseInt(text, 16);
    return /^\d/.test(text) ? Number(text) : text;
  })
  .refine((place) => typeof place === "string" || place < 2 ** 32, PLACE_REMEDY)
  .describe("A virtual address or a symbol.");

/** The values of `names` in a JSON or form body, or in the query. A bare body is the first's. */
export async function readFields(c: Context, ...names: string[]): Promise<Record<string, unknown>> {
  const request = c.req.raw;
  const body = await readText(request, LIMITS.commandBytes);
  const sent = body.startsWith("--") && isMultipart(request)
    ? Object.fromEntries(await parseMultipart(request, [new TextEncoder().encode(body)]))
    : fieldsOf(body.trim(), names[0]);
  const values: Record<string, unknown> = {};
  for (const name of names) values[name] = sent[name] ?? c.req.query(name);
  return values;
}

/** A command's values, by the schema that also documents them. */
export async function readWith<Schema extends z.ZodObject>(
  c: Context,
  schema: Schema,
): Promise<z.output<Schema>> {
  return parseWith(schema, await readFields(c, ...Object.keys(schema.shape)));
}

/** A whole number in a query, in decimal or with 0x. */
export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): z.ZodType<number> {
  const upTo = most === Number.MAX_SAFE_INTEGER ? "up" : `to ${most}`;
  const error = `Give a whole number from ${least} ${upTo}`;
  const read = (value: unknown): unknown =>
    typeof value === "string" && value.trim() !== "" ? Number(value) : value;
  return z.preprocess(read, z.int({ error }).min(least, { error }).max(most, { error }));
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const remedy = text.startsWith("'")
      ? {
        en: "Your shell passed the single quotes on; write name=value instead.",
        zh: "你的 shell 把单引号也传了过来；请改写成 name=value。",
      }
      : { en: "Mend it, or write name=value instead.", zh: "请改正，或改写成 name=value。" };
    const { message } = error as Error;
    throw badInput("bad_json", {
      en: `The body ${quoted(text)} is not valid JSON: ${message}. ${remedy.en}`,
      zh: `请求体 ${quoted(text)} 不是有效的 JSON：${message}。${remedy.zh}`,
    });
  }
}

/** Checks values against the schema that also documents them. */
export function parseWith<Schema extends z.ZodType>(
  schema: Schema,
  values: Record<string, unknown>,
): z.output<Schema> {
  const result = schema.safeParse(values, { reportInput: true });
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const name = String(issue.path[0]);
  const value = quoted(values[name]);
  const given = values[name] === undefined
    ? { en: "is missing", zh: "没有给出" }
    : { en: `cannot be ${value}`, zh: `不能是 ${value}` };
  throw new LabError("bad_input", "bad_parameter", {
    en: `"${name}" ${given.en}. ${issue.message}.`,
    zh: `“${name}”${given.zh}。${chineseRemedy(issue)}。`,
  }, {
    field: issue.path.findLast((it) => typeof it === "string"),
    ...issue.code === "too_small" && { least: Number(issue.minimum) },
    ...issue.code === "too_big" && { most: Number(issue.maximum) },
  });
}

/** Zod can say which type, range or choice is wanted. A refinement says it in `params.zh`. */
function chineseRemedy(issue: z.core.$ZodIssue): string {
  if (issue.code === "custom") return issue.params?.zh ?? issue.message;
  if (issue.code === "invalid_format" || issue.code === "invalid_union") return issue.message;
  return z.locales.zhCN().localeError(issue as z.core.$ZodRawIssue) as string;
}

function fieldsOf(body: string, first: string): Record<string, unknown> {
  if (body === "") return {};
  if (body.startsWith("{")) return parseJson(body) as Record<string, unknown>;
  if (/^[["']/.test(body)) return { [first]: parseJson(body) };
  // Of a name that is given twice, the first counts, as in the query.
  if (body.includes("=")) return Object.fromEntries([...new URLSearchParams(body)].reverse());
  return { [first]: body };
}

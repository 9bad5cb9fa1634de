import type { Context } from "hono";
import { z } from "zod";
import { Binary } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import { DEFAULT_EXERCISE } from "../exercises/mod.ts";
import type { AnyRecipe, Exercise } from "../judge/mod.ts";
import { parseElf } from "../machine/mod.ts";
import { LIMITS, type SessionHandle } from "../sessions/mod.ts";
import { readSubmission, type Submission } from "../toolchain/mod.ts";
import { joined, piecesOf } from "./body.ts";
import type { CourseAccess } from "./course_access.ts";
import { parseJson } from "./fields.ts";
import { isMultipart, parseMultipart, SentFile } from "./multipart.ts";
import { badInput, quoted } from "./respond.ts";

const FILE_FIELDS = ["source", "kernel", "disk0", "disk1", "disk2", "disk3"] as const;
const OPTION_FIELDS = ["stopAt", "session", "student", "name", "exercise", "version", "test"];
const MAX_NAME_LENGTH = 200;
const [LF, CR] = [10, 13];

type FileField = typeof FILE_FIELDS[number];

export interface Upload {
  files: Partial<Record<FileField, SentFile>>;
  /** The query's parameters, and the body's text fields. */
  options: Record<string, unknown>;
}

/** The files that an upload may bring, for the OpenAPI document. */
export const SubmissionFiles = z.object({
  source: Binary.optional().describe("A C file, or a MOS checkout as a zip or tar.gz."),
  kernel: Binary.optional().describe("A kernel's ELF file."),
});
export const ExerciseOption = z.string().optional().describe("An id that /api/exercises lists.");
export const VersionOption = z.string().max(64, { error: "Give at most 64 characters" }).optional()
  .describe("Your own name for this state of the code. It is only stored and given back.");

/** What a route takes besides files. */
export interface UploadForm {
  bytes: number;
  fields: string[];
}

const USUAL_FORM: UploadForm = { bytes: LIMITS.uploadBytes, fields: OPTION_FIELDS };

let bytesInFlight = 0;

/** Reads an upload for `use`. All uploads under way together have a bound on their memory. */
export async function withUpload<T>(
  c: Context,
  use: (upload: Upload) => Promise<T>,
  form: UploadForm = USUAL_FORM,
): Promise<T> {
  let held = 0;
  async function* admitted(): AsyncGenerator<Uint8Array> {
    for await (const piece of piecesOf(c.req.raw, form.bytes)) {
      held += piece.length;
      if ((bytesInFlight += piece.length) > LIMITS.uploadBytesInFlight) {
        const message = {
          en: "The server is taking in too many uploads. Try again in a moment.",
          zh: "正在上传的人太多，请稍后再试。",
        };
        throw new LabError("unavailable", "uploads_busy", message, { retryAfter: 5 });
      }
      yield piece;
    }
  }
  try {
    const fields = isMultipart(c.req.raw)
      ? await parseMultipart(c.req.raw, admitted())
      : fieldsOf(await joined(admitted()));
    return await use(toUpload(c.req.query(), fields, form));
  } finally {
    bytesInFlight -= held;
  }
}

export function submissionOf(
  { files: { source, kernel } }: Upload,
  recipe: AnyRecipe,
): Promise<Submission> | undefined {
  if (source && kernel) {
    throw badInput("bad_upload", {
      en: "Send source or kernel, not both.",
      zh: "source 和 kernel 只能发送其中一个。",
    });
  }
  // What was sent as a kernel must not be taken for C, so that the error says what it lacks.
  if (kernel) parseElf(kernel.bytes);
  const file = source ?? kernel;
  return file && readSubmission(file.name, file.bytes, recipe);
}

/** The open exercise that an upload names. One for a session is of that session's exercise. */
export async function exerciseFor(
  courseAccess: CourseAccess,
  request: Request,
  { options }: Upload,
  session?: SessionHandle,
): Promise<Exercise> {
  const own = session && await courseAccess.exercise(request, session.entry.exercise);
  if (options.exercise === undefined) return own ?? DEFAULT_EXERCISE;
  const named = await courseAccess.exercise(request, String(options.exercise));
  if (!own || own === named) return named;
  throw badInput("other_exercise", {
    en: `This session is for ${own.id}, not ${named.id}. Create one with ?exercise=${named.id}.`,
    zh: `这个会话属于 ${own.id}，而不是 ${named.id}。请用 ?exercise=${named.id} 新建一个会话。`,
  });
}

/** What tells one upload from another. The body does not: its multipart boundary is random. */
export function contentOf({ files, options }: Upload): (string | Uint8Array)[] {
  const parts = FILE_FIELDS.flatMap((field) => files[field] ? [field, files[field].bytes] : []);
  return [JSON.stringify(options), ...parts];
}

function fieldsOf(body: Uint8Array): [string, unknown][] {
  const start = new TextDecoder().decode(body.subarray(0, 64)).trimStart();
  const text = (): string => new TextDecoder().decode(body).trim();
  if (body.length <= 64 && start === "") return [];
  if (start.startsWith("{")) return Object.entries(parseJson(text()) as object);
  const [, field] = /^(\w+)=/.exec(start) ?? [];
  if ([...FILE_FIELDS, ...OPTION_FIELDS].includes(field)) return [...new URLSearchParams(text())];
  if (/^(#|\/\/)/.test(start) && !body.some((byte) => byte === LF || byte === CR)) {
    throw badInput("bad_upload", {
      en: "The C source has lost its line breaks, as it does with curl -d @FILE. " +
        "Send it with --data-binary @FILE or -F source=@FILE.",
      zh: "C 源代码丢失了换行，curl -d @FILE 就会这样。" +
        "请改用 --data-binary @FILE 或 -F source=@FILE。",
    });
  }
  return [["source", new SentFile(start.startsWith("\x7fELF") ? "kernel" : "", body)]];
}

function toUpload(query: Upload["options"], fields: [string, unknown][], form: UploadForm): Upload {
  const isOption = ([field]: [string, unknown]): boolean => form.fields.includes(field);
  const options: Upload["options"] = { ...query, ...Object.fromEntries(fields.filter(isOption)) };
  const files: Upload["files"] = {};
  for (const [field, value] of fields.filter((it) => !isOption(it))) {
    const known = FILE_FIELDS.find((name) => name === field);
    if (!known) {
      throw badInput("bad_upload", {
        en: `The field ${quoted(field)} is unknown. Use ${FILE_FIELDS.join(", ")}.`,
        zh: `不认识字段 ${quoted(field)}。请使用 ${FILE_FIELDS.join("、")}。`,
      });
    }
    if (files[known]) {
      throw badInput("bad_upload", {
        en: `The field ${known} is there twice. Send one.`,
        zh: `字段 ${known} 出现了两次。请只发送一个。`,
      });
    }
    const file = toFile(known, value);
    const name = (typeof options.name === "string" && options.name) || file.name ||
      (known === "source" ? "" : known);
    files[known] = new SentFile(name.slice(-MAX_NAME_LENGTH), file.bytes);
  }
  return { files, options };
}

function toFile(field: FileField, value: unknown): SentFile {
  if (value instanceof SentFile) return value;
  if (field === "source" && typeof value === "string" && !/^\S+\.(c|zip|gz|tgz)$/.test(value)) {
    return new SentFile("", new TextEncoder().encode(value));
  }
  throw badInput("bad_upload", {
    en: `The field ${field} holds ${quoted(value)}, not a file. With curl, write ` +
      `-F ${field}=@FILE.`,
    zh: `字段 ${field} 的内容是 ${quoted(value)}，而不是文件。用 curl 时请写 -F ${field}=@FILE。`,
  });
}

import type { Context } from "hono";
import { z } from "zod";
import {
  COURSE_LIMITS,
  type FilesHandIn,
  isFilePath,
  type NewFiles,
  ONLY_SOURCE_TEXT,
} from "../../../course/mod.ts";
import type { Exercise } from "../../../judge/mod.ts";
import { archiveFormat, openArchive, sourcesOf, TOOLCHAIN_LIMITS } from "../../../toolchain/mod.ts";
import { parseWith } from "../../fields.ts";
import type { SentFile } from "../../multipart.ts";
import { badInput } from "../../respond.ts";
import { submissionOf, withUpload } from "../../upload.ts";

export const Changes = z.object({
  files: z.record(z.string(), z.string({ error: "Give each file's text" }).nullable(), {
    error: "Give text by path",
  }).refine((files) => Object.keys(files).length <= TOOLCHAIN_LIMITS.entries, {
    error: `Give at most ${TOOLCHAIN_LIMITS.entries} files`,
  }).describe("Laid over the branch's tip. Null deletes a file."),
  only: z.array(z.string()).max(TOOLCHAIN_LIMITS.entries)
    .refine((paths) => paths.join().length <= COURSE_LIMITS.onlyCharacters, {
      error: `Give paths of at most ${COURSE_LIMITS.onlyCharacters} characters in all`,
      params: { zh: `所有路径合计不能超过 ${COURSE_LIMITS.onlyCharacters} 个字符` },
    }).optional()
    .describe("The paths to grade, whatever else the branch holds."),
  message: z.string().max(10_000).optional(),
  base: z.string().nullable().optional().describe("Refuses with 409 if this is not the tip."),
});

const FORM = { bytes: COURSE_LIMITS.pushBytes, fields: ["name", ...Object.keys(Changes.shape)] };
/** A starter may hold nothing but one of these. */
const TREE_FOLDER = /^(fs|include|init|kern|lib|mk|tests|tools|user)\/$/;
/** A report may be a zip inside, and is one file all the same. */
const DOCUMENT = /\.(docx|xlsx|pptx|od[tsp]|pdf|jar)$/i;

/**
 * Changes to a branch, or a file or an archive as /api/grade takes it. Without an exercise to say
 * which files of an upload matter, all are kept.
 */
export function readHandIn(
  c: Context,
  now: () => number,
  exercise?: Exercise,
): Promise<FilesHandIn> {
  return withUpload(c, async (upload) => {
    const receivedAt = now();
    if (upload.files.kernel) throw badInput("only_source", ONLY_SOURCE_TEXT);
    if (!upload.files.source) {
      return { ...parseWith(Changes, upload.options), alone: false, receivedAt };
    }
    const { message } = parseWith(Changes.pick({ message: true }), upload.options);
    const common = { message, alone: true, receivedAt };
    if (!exercise) return { ...common, files: await filesIn(upload.files.source) };
    const source = (await submissionOf(upload, exercise.build))!;
    if (source.kind !== "source") throw badInput("only_source", ONLY_SOURCE_TEXT);
    return { ...common, files: sourcesOf(source) };
  }, FORM);
}

/** Text by path, or an archive with all that it holds. */
export function readFiles(c: Context): Promise<NewFiles> {
  return withUpload(
    c,
    async ({ files: { source }, options }) =>
      source ? await filesIn(source) : parseWith(Changes, options).files,
    FORM,
  );
}

/** For a request that may have no body. */
export function readEdits(c: Context): Promise<Pick<FilesHandIn, "files" | "base">> {
  return withUpload(
    c,
    ({ options }) => Promise.resolve(parseWith(Changes, { files: {}, ...options })),
    FORM,
  );
}

async function filesIn({ name, bytes }: SentFile): Promise<NewFiles> {
  const format = DOCUMENT.test(name) ? undefined : archiveFormat(bytes);
  if (!format) return { [name.split(/[/\\]/).at(-1) || "submission.c"]: bytes };
  const { sizes, read, links } = await openArchive(format, name || "The upload", bytes);
  const paths = [...sizes.keys()].filter((it) => isFilePath(it) && !it.startsWith("__MACOSX/"));
  const [link] = links?.keys() ?? [];
  if (link !== undefined) {
    throw badInput("bad_upload", {
      en: `${link} is a symbolic link, which only git can bring. Pack the file itself, or push.`,
      zh: `${link} 是符号链接，只能通过 git 提交。请打包文件本身，或改用推送。`,
    });
  }
  if (paths.reduce((sum, path) => sum + sizes.get(path)!, 0) > FORM.bytes) {
    throw badInput("bad_upload", {
      en: `The archive unpacks to more than ${FORM.bytes >> 20} MiB. Leave built files out.`,
      zh: `压缩包解开后超过 ${FORM.bytes >> 20} MiB。请不要包含构建产物。`,
    });
  }
  // Packing a folder puts its name before every path.
  const [top = ""] = /^[^/]+\//.exec(paths[0] ?? "") ?? [];
  const isWrapper = !TREE_FOLDER.test(top) && paths.every((path) => path.startsWith(top));
  const skipped = isWrapper ? top.length : 0;
  return Object.fromEntries([...await read(paths)].map(([path, it]) => [path.slice(skipped), it]));
}

import type { Context } from "hono";
import { z } from "zod";
import { COURSE_LIMITS, type FilesHandIn, ONLY_SOURCE } from "../../../course/mod.ts";
import type { Exercise } from "../../../judge/mod.ts";
import { sourcesOf, TOOLCHAIN_LIMITS } from "../../../toolchain/mod.ts";
import { parseWith } from "../../fields.ts";
import { badInput } from "../../respond.ts";
import { submissionOf, withUpload } from "../../upload.ts";

export const Changes = z.object({
  files: z.record(z.string(), z.string({ error: "Give each file's text" }).nullable(), {
    error: "Give text by path",
  }).refine((files) => Object.keys(files).length <= TOOLCHAIN_LIMITS.entries, {
    error: `Give at most ${TOOLCHAIN_LIMITS.entries} files`,
  }).describe("Laid over the branch's tip. Null deletes a file."),
  only: z.array(z.string()).max(TOOLCHAIN_LIMITS.entries).optional()
    .describe("The paths to grade, whatever else the branch holds."),
  message: z.string().max(10_000).optional(),
  base: z.string().nullable().optional().describe("Refuses with 409 if this is not the tip."),
});

/** Changes to a branch, or a file or an archive as /api/grade takes it. */
export function readHandIn(c: Context, exercise: Exercise): Promise<FilesHandIn> {
  const form = { bytes: COURSE_LIMITS.pushBytes, fields: ["name", ...Object.keys(Changes.shape)] };
  return withUpload(c, async (upload) => {
    const receivedAt = Date.now();
    if (upload.files.kernel) throw badInput("only_source", ONLY_SOURCE);
    const source = await submissionOf(upload, exercise);
    if (!source) return { ...parseWith(Changes, upload.options), alone: false, receivedAt };
    if (source.kind !== "source") throw badInput("only_source", ONLY_SOURCE);
    const { message } = parseWith(Changes.pick({ message: true }), upload.options);
    return { files: sourcesOf(source), message, alone: true, receivedAt };
  }, form);
}

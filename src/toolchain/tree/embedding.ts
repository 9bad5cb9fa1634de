// Puts programs into a kernel under the names that the course's bintoc gives them.
import { Buffer } from "node:buffer";
import { type BlankNote, BLANKS_SECTION } from "../../judge/recipe.ts";
import type { Product } from "../jobs.ts";
import type { LinkJob } from "../tools.ts";
import { OUR_FOLDER } from "./layout.ts";

export function withPrograms(
  job: LinkJob,
  programs: [name: string, Product][],
  notes?: Record<string, BlankNote>,
): LinkJob {
  const files = new Map(job.files);
  let assembly = "";
  for (const [name, program] of programs) {
    files.set(`${OUR_FOLDER}/${name}.b`, program);
    const [start, size] = [`binary_${name}_start`, `binary_${name}_size`];
    assembly += `
      .data
      .balign 4
      .globl ${start}, ${size}
      .type ${start}, @object; .size ${start}, ${program.bytes.length}
      .type ${size}, @object; .size ${size}, 4
      ${size}: .word ${program.bytes.length}
      ${start}: .incbin "${OUR_FOLDER}/${name}.b"
      .balign 4
    `;
  }
  if (notes) {
    files.set(`${OUR_FOLDER}/blanks.json`, JSON.stringify(notes));
    assembly += `.section ${BLANKS_SECTION}, ""\n.incbin "${OUR_FOLDER}/blanks.json"\n`;
  }
  return { ...job, files, assembly };
}

/** The names of the programs that these objects refer to. */
export function programsNamedIn(objects: [string, Product][]): Set<string> {
  const names = new Set<string>();
  for (const [, { bytes }] of objects) {
    const object = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let at = -1; (at = object.indexOf("binary_", at + 1)) >= 0;) {
      const [, name] =
        /^binary_(\w+)_(start|size)\0/.exec(object.toString("latin1", at, at + 200)) ?? [];
      if (name) names.add(name);
    }
  }
  return names;
}

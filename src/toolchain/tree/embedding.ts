// Puts programs into a kernel under the names that the course's bintoc gives them.
import { type BlankNote, BLANKS_SECTION } from "../../judge/recipe.ts";
import { symbolNames } from "../elf_tables.ts";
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
  return { ...job, files, assembly, isKernel: true };
}

/** The names of the programs that these objects refer to. */
export function programsNamedIn(objects: [string, Product][]): Set<string> {
  const names = objects.map(([, { bytes }]) => symbolNames(bytes)).join("");
  return new Set(names.matchAll(/binary_(\w+)_(?:start|size)\0/g).map(([, name]) => name));
}

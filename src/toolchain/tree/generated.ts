// Sources that a test's Makefile generates with commands. No command is run: we know what `cat`
// does, and what the one script of the course does that its test of load_icode needs.
import { posix } from "node:path";
import { segmentsOf } from "../elf_tables.ts";
import type { Link, Product } from "../jobs.ts";
import { cannotRun, lacking, type Project } from "../make/project.ts";
import { sha256Sync } from "../sha256.ts";

/** Of the course's tests/lab3_2/elf-test-gen.py. Another script, or a changed copy, is refused. */
const SEGMENT_SCRIPT = "775bdbb152b6ed8e15c8f5428f455ac745d2ef31a29457acf802491dd1c6a49d";

type Part = (link: (program: Link) => Promise<Product>) => string | Promise<string>;

/** By path, the parts of each file. */
export function generatedIn(project: Project, folder: string): Map<string, Part[]> {
  const files = new Map<string, Part[]>();
  if (!project.files.has(`${folder}/Makefile`)) return files;
  for (const { words, place } of project.otherCommands(folder)) {
    const [program, ...operands] = words.slice(0, -2);
    const [sign, target] = words.slice(-2);
    const [path, ...paths] = [target ?? "", ...operands].map((name) => posix.join(folder, name));
    const textOf = (path: string): string => {
      const text = project.files.get(path);
      if (typeof text !== "string") throw lacking(path, project.lab, place);
      return text;
    };
    if (!/^>>?$/.test(sign) || !path.startsWith(`${folder}/`)) throw cannotRun(words, place);
    const parts = sign === ">>" ? files.get(path) ?? [] : [];
    if (program === "cat") {
      const text = paths.map(textOf).join("");
      parts.push(() => text);
    } else if (
      program === "python3" && paths.length === 2 && sha256Sync(textOf(paths[0])) === SEGMENT_SCRIPT
    ) {
      const binary = project.program(paths[1], place);
      const name = posix.basename(paths[1], ".b");
      parts.push(async (link) => segmentCheck(name, (await link(binary)).bytes));
    } else throw cannotRun(words, place);
    files.set(path, parts);
  }
  return files;
}

/** A `load_icode_check` that loads the program, and gives each segment to the test's `seg_check`. */
function segmentCheck(name: string, program: Uint8Array): string {
  const checks = segmentsOf(program).flatMap(({ address, bytes, size }) => {
    const literal = [...bytes].map((byte) => `\\${byte.toString(8)}`).join("");
    const check = (offset: number, content: string, length: number): string =>
      `seg_check(env->env_pgdir, ${address + offset}u, ${content}, ${length});`;
    const zeros = size - bytes.length;
    return [check(0, `"${literal}"`, bytes.length), zeros ? check(bytes.length, "0", zeros) : ""];
  });
  return `
    void load_icode_check(void) {
      printk("testing load_icode for ${name}\\n");
      struct Env *env = ENV_CREATE(test_${name});
      ${checks.join("\n")}
      printk("load_icode test for ${name} passed!\\n");
    }
  `;
}

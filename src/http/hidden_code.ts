// Which of our own code gives away homework that can still be handed in.
import { basename } from "node:path/posix";
import { allExercises } from "../exercises/mod.ts";
import type { Blank, Exercise, Recipe } from "../judge/mod.ts";
import { parseElf } from "../machine/mod.ts";
import { LabError } from "../errors.ts";

/** How DWARF starts the paths of our kernel's files. A student's are in kern/, lib/ and so on. */
const OUR_FOLDER = "kernel/";

export function solutionHidden(): LabError {
  const message =
    "This would show our own solution, which is hidden until its assignment's last deadline.";
  return new LabError("forbidden", "solution_hidden", message);
}

export class HiddenCode {
  readonly #exercises: Exercise[];
  /** The functions and macros that unsolved labs leave to the student. */
  readonly #blanks: Blank[];

  constructor(unsolved: string[]) {
    this.#exercises = allExercises().filter(({ id }) => unsolved.includes(id));
    this.#blanks = this.#exercises.flatMap(({ build }) => newBlanks(build));
  }

  /** Every kernel of ours is built on the labs, so an unsolved lab hides them all. */
  isInBuiltIn(exercise: Exercise): boolean {
    return this.#exercises.some((it) => it === exercise || !it.build.loneFile);
  }

  /** For a kernel built from a student's source, which gets from us what it leaves out. */
  isInKernel(image: Uint8Array): boolean {
    if (this.#blanks.length === 0) return false;
    const elf = parseElf(image);
    return this.#blanks.some(({ name }) => {
      const symbol = elf.symbol(name);
      return symbol !== undefined && this.isInFile(elf.locate(symbol.address).file);
    });
  }

  isInFile(path = ""): boolean {
    return path.startsWith(OUR_FOLDER) &&
      this.#blanks.some(({ file }) => basename(file) === basename(path));
  }

  /** The header with the bodies of such macros left out. */
  redact(header: string): string {
    return header.replace(
      /^(#\s*define\s+(\w+)\([^)]*\))(?:.*\\\n)*.*/gm,
      (whole, head, name) =>
        this.#blanks.some((it) => it.name === name) ? `${head} /* Homework: not shown. */` : whole,
    );
  }
}

/** A lab's recipe also lists the blanks of the labs before it. */
function newBlanks(recipe: Recipe): Blank[] {
  if (recipe.loneFile) return [];
  const earlier = allExercises()
    .flatMap(({ build }) => build.lab < recipe.lab ? build.blanks ?? [] : []);
  return (recipe.blanks ?? []).filter(({ name }) => !earlier.some((it) => it.name === name));
}

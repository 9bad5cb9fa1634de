// Which of our own code gives away homework that can still be handed in.
import { basename } from "node:path/posix";
import { allExercises, isBuiltIn, ownBlanks } from "../exercises/mod.ts";
import type { Blank, Exercise } from "../judge/mod.ts";
import { parseElf } from "../machine/mod.ts";
import { solvedInSkeleton } from "../toolchain/mod.ts";
import { LabError } from "../errors.ts";

/** How DWARF starts the paths of our kernel's files. A student's are in kern/, lib/ and so on. */
const OUR_FOLDER = "kernel/";

export function solutionHidden(): LabError {
  return new LabError("forbidden", "solution_hidden", {
    en: "This would show our own solution, which is hidden until its assignment's last deadline.",
    zh: "这会显示参考实现。在其作业的最后一个截止时间之前，参考实现不公开。",
  });
}

export class HiddenCode {
  readonly #exercises: Exercise[];
  /** The functions and macros that unsolved labs leave to the student. */
  readonly #blanks: Blank[];

  constructor(unsolved: string[]) {
    this.#exercises = allExercises().filter(({ id }) => unsolved.includes(id));
    this.#blanks = this.#exercises.flatMap(ownBlanks);
  }

  /** Every kernel of ours is built on the labs, so an unsolved lab hides them all. */
  isInBuiltIn(exercise: Exercise): boolean {
    return this.#exercises.some((it) => it === exercise || !it.build.loneFile);
  }

  /** A skeleton holds our solutions to the labs before it, and an exam's also to its own lab. */
  isInSkeleton(exercise: Exercise): boolean {
    const isAssigned = this.#exercises.includes(exercise);
    return this.#exercises.some((it) => {
      const { build } = it;
      if (build.loneFile || build.lab > solvedInSkeleton(exercise.build)) return false;
      // Nothing says whether a course's own tests are an exam, or the homework of their lab.
      return solvedInSkeleton(build) < build.lab || !isBuiltIn(it) && !isAssigned;
    });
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

// What a build asks of the tools, and what it gets.
import type { Text } from "../api/mod.ts";
import type { Diagnostic } from "./diagnostics.ts";

export type Build =
  | { ok: true; elf: Uint8Array; diagnostics: Diagnostic[] }
  | { ok: false; diagnostics: Diagnostic[] };

/** By their paths from the root of the hand-in. */
export type Files = Map<string, string | Uint8Array>;

/** A source to compile. */
export interface Unit {
  source: string;
  /** Those beyond the course's. */
  flags: string[];
  /** The name by which the linker and its script know the object. */
  object: string;
  /** Where make would compile it, which shows in `__FILE__`. */
  folder?: string;
}

export interface Link {
  script: string;
  inputs: Unit[];
  flags: string[];
  /** It is sure to be loaded. The course has a program that is larger than memory on purpose. */
  mustFit?: boolean;
}

/** An object, an archive or a linked program. */
export interface Product {
  bytes: Uint8Array;
  digest: string;
  /** What the tool printed. */
  warnings: string;
}

/** The source is refused. Without diagnostics, it was not tried, because other source was refused. */
export class Rejection extends Error {
  constructor(readonly diagnostics: Diagnostic[], readonly stage: "compile" | "link" = "compile") {
    super(diagnostics[0]?.message);
  }

  static of(messages: Text, place: Pick<Diagnostic, "file" | "line">): Rejection {
    return new Rejection([{ severity: "error", message: messages.en, messages, ...place }]);
  }
}

/** A mistake of the hand-in that fails every test. */
export class SharedRejection extends Rejection {}

/**
 * As `Promise.all`, but it waits for every job, and throws the first failure in their order. So the
 * same source gets the same error, whichever process ends first.
 */
export async function inOrder<Jobs extends unknown[] | []>(
  jobs: Jobs,
): Promise<{ [Index in keyof Jobs]: Awaited<Jobs[Index]> }> {
  const failures = (await Promise.allSettled(jobs))
    .flatMap((result) => result.status === "rejected" ? [result.reason] : []);
  const ofTools = failures.find((it) => !(it instanceof Rejection));
  if (failures.length === 0) return await Promise.all(jobs);
  throw ofTools ?? failures.find((it) => it instanceof SharedRejection) ??
    failures.find((it) => it.diagnostics.length > 0) ?? failures[0];
}

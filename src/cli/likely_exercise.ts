// For somebody who has left out --exercise: which one is this work for?
import { allExercises, DEFAULT_EXERCISE } from "../exercises/mod.ts";
import type { Exercise } from "../judge/mod.ts";
import {
  definedCount,
  type HandIn,
  labOfTree,
  readSubmissionPath,
  sourcesOf,
} from "../toolchain/mod.ts";

/** Undefined if it is the default after all, or nothing fits. */
export async function likelyExercise(handIn?: HandIn): Promise<string | undefined> {
  if (!handIn) return undefined;
  const tree = await readSubmissionPath(handIn.name, { lab: 1, base: import.meta.url })
    .then((it) => it.kind === "source" ? it : undefined, () => undefined);
  const work = tree ?? await handIn.read().catch(() => undefined);
  if (work?.kind !== "source") return undefined;
  const sources = Object.entries(sourcesOf(work)).filter(([path]) => !path.startsWith("tests/"))
    .map(([, text]) => text).join("\n");
  const isAnswered = ({ build, functions = [] }: Exercise): boolean => {
    const names = build.loneFile?.defines ?? functions;
    return names.length > 0 && definedCount(sources, { defines: names }) === names.length;
  };
  if (isAnswered(DEFAULT_EXERCISE)) return undefined;
  const exam = allExercises().find((it) => !/^lab\d$/.test(it.id) && isAnswered(it));
  return exam?.id ?? (tree && `lab${labOfTree(tree)}`);
}

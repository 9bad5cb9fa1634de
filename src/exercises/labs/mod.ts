// Released names. The code is in src/judge.
import * as moslab from "moslab";

export * from "moslab";
export { bootTo as boot, judgeCall as judge } from "moslab";
export { type ContractFinding as Flaw, treeOperation as labOperation } from "moslab";

export const flaw: (rule: string, en: string, zh: string) => moslab.ContractFinding =
  moslab.finding;

export const CONTRACTS = moslab.homeworkUpTo(4);

export class Kernel extends moslab.Kernel {
  constructor(...[lab, machine, image, progress]: ConstructorParameters<typeof moslab.Kernel>) {
    super(lab, machine, image, progress, CONTRACTS);
  }
}

export function defineLab(
  lab: moslab.Lab,
  title: moslab.Text,
  operations: moslab.TreeExercise["operations"],
  points: moslab.TreePoint[],
): moslab.Exercise {
  const folder = new URL(`../lab${lab}/`, import.meta.url);
  const build = { lab, sources: lab === 2 ? ["list.c"] : [] };
  const parts = { title, folder, build, operations, points, contracts: moslab.homeworkUpTo(lab) };
  return moslab.defineTreeExercise({ id: `lab${lab}`, isHomework: true, ...parts });
}

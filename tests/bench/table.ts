/** The benchmark's Markdown tables. */

/** A measure beside its target. */
export interface Row {
  measure: string;
  ours: string;
  peer: string;
  target: string;
  met: boolean;
}

export const times = (ratio: number) => `${ratio.toFixed(2)}x`;

export function printRow(...cells: string[]) {
  console.log(`| ${cells.join(" | ")} |`);
}

export function printHeader(...titles: string[]) {
  console.log();
  printRow(...titles);
  printRow(...titles.map(() => "---"));
}

export function speedRow(measure: string, speed: number, least: number, peer = "QEMU"): Row {
  const target = `at least ${least}x`;
  return { measure, ours: times(speed), peer: `${peer}: 1x`, target, met: speed >= least };
}

export function geometricMean(speeds: number[]) {
  return speeds.reduce((a, b) => a * b) ** (1 / speeds.length);
}

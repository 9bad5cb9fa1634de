// Who waits for whom in a hang. The sentences under it say the same.
import type { VNode } from "preact";
import type { Wait } from "../client/types.ts";
import { words } from "./words.ts";

const MAX_ENVS = 8;
const [WIDTH, HEIGHT, GAP] = [104, 44, 14];
/** Room for the arrows: those to the right pass above the envs, and those to the left below. */
const MARGIN = 22;

export function WaitGraph({ waits }: { waits: Wait[] }): VNode {
  const shown = waits.slice(0, MAX_ENVS);
  const arrows = shown.flatMap(({ waitsFor }, from) =>
    waitsFor.map((env) => [from, shown.findIndex((other) => other.env === env)])
  ).filter(([from, to]) => to >= 0 && to !== from);
  const width = shown.length * (WIDTH + GAP) - GAP + 2;
  const top = arrows.some(([from, to]) => from < to) ? 0 : MARGIN - 2;
  const bottom = MARGIN + HEIGHT + (arrows.some(([from, to]) => from > to) ? MARGIN : 2);
  return (
    <svg
      class="wait-graph"
      viewBox={`-1 ${top} ${width} ${bottom - top}`}
      width={width}
      aria-hidden
    >
      {shown.map(({ env, program, reason }, index) => (
        <g
          key={env}
          data-reason={reason}
          transform={`translate(${index * (WIDTH + GAP)} ${MARGIN})`}
        >
          <rect width={WIDTH} height={HEIGHT} rx="6" />
          <text x={WIDTH / 2} y="13" class="id">{env}</text>
          <text x={WIDTH / 2} y="26" class="id">{program?.slice(0, 15)}</text>
          <text x={WIDTH / 2} y="39">{words().waits[reason]}</text>
        </g>
      ))}
      {arrows.map(([from, to]) => <path key={`${from} ${to}`} d={arrow(from, to)} />)}
    </svg>
  );
}

function arrow(from: number, to: number): string {
  const side = Math.sign(to - from);
  const centre = (index: number): number => index * (WIDTH + GAP) + WIDTH / 2;
  const [start, end] = [centre(from) + 12 * side, centre(to) - 12 * side];
  const y = side > 0 ? MARGIN : MARGIN + HEIGHT;
  const bend = y - side * Math.min(26, 16 + 4 * Math.abs(to - from));
  const head = `m${-7 * side} ${-3 * side}L${end} ${y}l${side} ${-7 * side}`;
  return `M${start} ${y}C${start} ${bend} ${end} ${bend} ${end} ${y}${head}`;
}

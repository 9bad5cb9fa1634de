import type { VNode } from "preact";

/** Stroked paths on a 16 by 16 grid. */
const PATHS = {
  back: "M10 3.5 5.5 8l4.5 4.5",
  bug:
    "M5 7a3 3 0 0 1 6 0v3.5a3 3 0 0 1-6 0zM5 7h6M8 7v6.5M6.3 4.4 5 2.5M9.7 4.4 11 2.5M2 9h3M11 9h3M2.5 5 5 6.5M13.5 5 11 6.5M2.5 13 5 11.5M13.5 13 11 11.5",
  check: "m3 8.5 3.2 3.2L13 4.5",
  close: "m4 4 8 8m0-8-8 8",
  copy: "M5.5 5.5h8v8h-8zM10.5 3.5v-1h-8v8h1",
  download: "M8 2.5v8M4.5 7 8 10.5 11.5 7M3 13.5h10",
  first: "M12 3.5 7.5 8l4.5 4.5M4 3.5v9",
  forward: "M6 3.5 10.5 8 6 12.5",
  grade: "M3 2.5h10v11H3zM5.5 8.2l1.8 1.8 3.2-3.7",
  history: "M8 2.3a5.7 5.7 0 1 0 0 11.4A5.7 5.7 0 0 0 8 2.3M8 5v3.2l2.2 1.4",
  into: "M3 2.5h2A3 3 0 0 1 8 5.5V10M5 7l3 3 3-3M8 13.3v.4",
  last: "M4 3.5 8.5 8 4 12.5M12 3.5v9",
  link: "m6.5 9.5 3-3M7 4.5l1-1a3.2 3.2 0 0 1 4.5 4.5l-1 1M9 11.5l-1 1A3.2 3.2 0 0 1 3.5 8l1-1",
  lock: "M3.5 7h9v6.5h-9zM5.5 7V5a2.5 2.5 0 0 1 5 0v2",
  moon: "M13.5 9.5a5.7 5.7 0 1 1-7-7 4.7 4.7 0 0 0 7 7z",
  out: "M8 10V7.5A3 3 0 0 1 11 4.5h2.5M11 2l2.5 2.5L11 7M8 13.3v.4",
  over: "M2 9a6 6 0 0 1 11.5-1M13.8 4.2V8.2H9.8M8 12.3v.4",
  pause: "M5.5 3v10M10.5 3v10",
  play: "M4.5 2.8v10.4L13 8z",
  plus: "M8 3v10M3 8h10",
  restart: "M13.3 8.8a5.3 5.3 0 1 1-1.4-4.5L13.5 6M13.5 2.5V6H10",
  sun:
    "M8 5.2a2.8 2.8 0 1 0 0 5.6 2.8 2.8 0 0 0 0-5.6M8 1.5v1M8 13.5v1M1.5 8h1M13.5 8h1M3.4 3.4l.7.7M11.9 11.9l.7.7M3.4 12.6l.7-.7M11.9 4.1l.7-.7",
  undo: "M5.5 3 2.5 6l3 3M2.5 6h7a3.5 3.5 0 0 1 0 7H6",
  upload: "M8 10.5v-8M4.5 6 8 2.5 11.5 6M3 13.5h10",
  pencil: "M3 13l.7-3L11 2.7 13.3 5 6 12.3zM9.5 4.2l2.3 2.3",
  bin: "M2.5 4.5h11M6 4.5v-2h4v2M4 4.5l.7 9h6.6l.7-9",
  warning: "M8 2 1.5 13.5h13zM8 6.5v3.2M8 11.6v.1",
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg viewBox="0 0 16 16" class="icon" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

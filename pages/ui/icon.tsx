import type { VNode } from "preact";

const circle = (x: number, y: number, r: number): string =>
  `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
const box = (x: number, y: number, width: number, height: number): string =>
  `M${x + 2} ${y}h${width - 4}q2 0 2 2v${height - 4}q0 2-2 2h${4 - width}q-2 0-2-2v${4 - height}q0-2 2-2`;

const RING = circle(12, 12, 9);
const EYE = `M2.5 12Q6 5.5 12 5.5T21.5 12Q18 18.5 12 18.5T2.5 12${circle(12, 12, 2.75)}`;

/** Strokes on a grid of 24. */
const PATHS = {
  alert: `${RING}M12 7.5v5.25M12 16.25v.01`,
  back: "M14.5 6l-6 6 6 6",
  chart: "M4 4v16h16M9 16v-4M13.5 16V8M18 16v-6",
  check: "M5 12.5l4.5 4.5L19 7.5",
  clock: `${RING}M12 7v5l3 2`,
  close: "M6 6l12 12M18 6L6 18",
  copy: `${box(9, 9, 11, 11)}M5 15q-1-.5-1-2V6q0-2 2-2h7q1.5 0 2 1`,
  done: `${RING}M8.5 12.25l2.5 2.5 4.5-5`,
  download: "M12 4v11M7.5 10.5L12 15l4.5-4.5M5 19.5h14",
  eye: EYE,
  eyeOff: `${EYE}M4.5 4l15 16`,
  globe: `${RING}M3 12h18M12 3c-5 5-5 13 0 18c5-5 5-13 0-18`,
  info: `${RING}M12 11.25v5.25M12 7.75v.01`,
  key: `${circle(8, 15.5, 4.25)}M11 12.5L19.5 4M16.5 7l3 3M13.75 9.75l2 2`,
  laptop: `${box(4, 5, 16, 11)}M2.5 19.5h19`,
  link: "M10 14l4-4M8.5 11l-3 3a3.2 3.2 0 0 0 4.5 4.5l3-3M15.5 13l3-3A3.2 3.2 0 0 0 14 5.5l-3 3",
  list: "M9 6.5h11M9 12h11M9 17.5h11M4.5 6.5v.01M4.5 12v.01M4.5 17.5v.01",
  lock: `${box(5, 10.5, 14, 10)}M8 10.5v-3a4 4 0 0 1 8 0v3`,
  mail: `${box(3, 5, 18, 14)}M3.5 7.5L12 13l8.5-5.5`,
  next: "M9.5 6l6 6-6 6",
  phone: `${box(6.5, 3, 11, 18)}M11 17.5h2`,
  plus: "M12 5v14M5 12h14",
  search: `${circle(10.5, 10.5, 6.5)}M15.5 15.5L20 20`,
  shield: "M12 3l7.5 3v6q0 6-7.5 9q-7.5-3-7.5-9V6zM9 12l2.25 2.25L15 10",
  signOut: "M10 4H6q-2 0-2 2v12q0 2 2 2h4M10 12h10M16 8l4 4-4 4",
  user: `${circle(12, 8, 4)}M4.5 20.5q1-5.5 7.5-5.5t7.5 5.5`,
  users: `${circle(9, 8, 3.5)}M2.5 20q.5-5.5 6.5-5.5t6.5 5.5M16 4.75a3.5 3.5 0 0 1 0 6.5M18 15q3.2 1.2 3.5 5`,
};

export type IconName = keyof typeof PATHS;

/** Decoration only: the text beside it must say the same. */
export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

import type { VNode } from "preact";
import { Icon } from "./icon.js";

/** Filled shapes on a grid of 24, by their colour. They are our own sketches, not the providers' artwork. */
const MARKS: Record<string, Record<string, string>> = {
  google: {
    "#ea4335": "M2.2 7A11 11 0 0 1 19.4 3.9L16.3 7.1A6.5 6.5 0 0 0 6.2 9.1z",
    "#fbbc05": "M2.2 17a11 11 0 0 1 0-10l4 2.1a6.5 6.5 0 0 0 0 5.8z",
    "#34a853": "M19.3 20.2A11 11 0 0 1 2.2 17l4-2.1a6.5 6.5 0 0 0 9.6 2.4z",
    "#4285f4": "M12 10h10.8a11 11 0 0 1-3.5 10.2l-3.5-2.9a6.5 6.5 0 0 0 2.3-3H12z",
  },
  apple: {
    currentColor:
      "M12 7.2C10 6.5 8.5 5.7 6.5 6.6 1 9 2.5 17.5 6.5 21.8 8.5 23.8 10 22 12.2 22s3.6 1.8 5.6-.3q1.8-2 2.7-4.5c-3.7-1.8-4-6.7-.6-8.9C17.5 5 14.5 6.4 12 7.2M11.9 5.9Q11.9 1.5 16.4.7q.1 4.7-4.5 5.2",
  },
  github: {
    currentColor:
      "M9 23a11.4 11.4 0 1 1 6 0v-3.5q0-1.5-.8-2.3 5.2-.5 5.2-5.6 0-1.8-1.2-3.1.5-1.5-.1-3-1.3-.1-3.2 1.2-2.9-.8-5.8 0Q7.2 5.4 5.9 5.5q-.6 1.5-.1 3-1.2 1.3-1.2 3.1 0 5.1 5.2 5.6-.6.6-.7 1.5-2.1.9-3.3-.9-.9-1.4-2-1 1 .7 1.5 1.9.9 2.2 3.7 1.7z",
  },
  microsoft: {
    "#f25022": "M2 2h9.5v9.5H2z",
    "#7fba00": "M12.5 2H22v9.5h-9.5z",
    "#00a4ef": "M2 12.5h9.5V22H2z",
    "#ffb900": "M12.5 12.5H22V22h-9.5z",
  },
  line: {
    "#06c755":
      "M10 19.9C4.5 19.2.5 15.5.5 10.8.5 5.7 5.6 1.5 12 1.5s11.5 4.2 11.5 9.3c0 5-6 9.2-11.3 12q-1.3.5-1-.9t-1.2-2",
    "#fff":
      "M4 8h1.2v4.3h2.3v1.2H4zM8.3 8h1.2v5.5H8.3zM10.5 8h1.2l2.4 3.3V8h1.2v5.5h-1.2l-2.4-3.3v3.3h-1.2zM16.3 8H20v1.2h-2.5v1H20v1.1h-2.5v1H20v1.2h-3.7z",
  },
  yahoo: {
    "#f03":
      "M0 4h4.4l3.6 6.2L11.6 4H16l-6.1 9.8V20H6.1v-6.2zM19.5 4h4l-2.7 11h-2.5zM17.3 16.7h3.4l-.6 3.3h-3.4z",
  },
};

/** Decoration only. A provider without a preset gets a globe. */
export function ProviderMark({ name }: { name: string }): VNode {
  if (!Object.hasOwn(MARKS, name)) return <Icon name="globe" />;
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      {Object.entries(MARKS[name] ?? {}).map(([fill, shape]) => (
        <path key={fill} d={shape} fill={fill} stroke="none" />
      ))}
    </svg>
  );
}

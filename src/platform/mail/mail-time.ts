import type { Translated } from "../../base/language/language.js";

const JAPAN_OFFSET_MS = 9 * 3600 * 1000;

const toMinute = (timeMs: number): string => new Date(timeMs).toISOString().slice(0, 16).replace("T", " ");

export function spellTime(at: Date): Translated {
  return {
    en: `${toMinute(at.getTime())} UTC`,
    ja: `${toMinute(at.getTime() + JAPAN_OFFSET_MS)}（日本時間）`,
  };
}

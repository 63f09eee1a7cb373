// Numbers and dates as they are shown.

import { t } from "./text.js";

export const NONE = "–";

export const fixed = (value, digits = 1) => (value === null || value === undefined ? NONE : value.toFixed(digits));

export const trimmed = (value, digits = 1) => String(Number(value.toFixed(digits)));

export function size(bytes) {
  if (bytes >= 1e9) return `${trimmed(bytes / 1e9)} GB`;
  return bytes >= 1e6 ? `${trimmed(bytes / 1e6)} MB` : `${Math.ceil(bytes / 1e3)} kB`;
}

/** An ISO 8601 time, in the zone it was written in. */
export const when = (iso) => iso.slice(0, 16).replace("T", " ");

export const clock = (seconds) => `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;

/** counted(3, "seed", "粒") is "3 seeds" and "3 粒". */
export const counted = (count, noun, nounZh) => t(`${count} ${noun}${count === 1 ? "" : "s"}`, `${count} ${nounZh}`);

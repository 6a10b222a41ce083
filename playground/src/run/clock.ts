import type { Clock } from "../protocol.ts";

const MILLISECONDS_IN_A_DAY = 24 * 60 * 60 * 1000;

/** The visitor's time, in the fields of C's `struct tm`. */
export function readClock(now: Date = new Date()): Clock {
  const [year, month, day] = [now.getFullYear(), now.getMonth(), now.getDate()];
  const dayOfYear = (Date.UTC(year, month, day) - Date.UTC(year, 0, 1)) / MILLISECONDS_IN_A_DAY;
  return {
    unixSeconds: Math.floor(now.getTime() / 1000),
    local: [now.getSeconds(), now.getMinutes(), now.getHours(), day, month, year - 1900, now.getDay(), dayOfYear],
    entropy: Math.floor(Math.random() * Number.MAX_SAFE_INTEGER),
  };
}

import { showValue } from "../../input/check.js";
import { refuse } from "../../input/refuse.js";

/** Refuses a list of times that is empty, not finite or falling. */
export function checkTimes(times: ArrayLike<number>, what = "times"): void {
  if (typeof times !== "object" || !(times?.length > 0)) {
    const message = `The ${what} must be a list of at least one number, got ${showValue(times)}.`;
    refuse(message);
  }
  for (let index = 0; index < times.length; index++) {
    const time = times[index];
    if (!Number.isFinite(time)) {
      const message = `Entry ${index} of the ${what} must be a finite number, got ${showValue(time)}.`;
      refuse(message, { index });
    }
    if (index > 0 && time < times[index - 1]) {
      const message = `The ${what} must not fall, but entry ${index} is ${time} after ${times[index - 1]}.`;
      refuse(message, { index });
    }
  }
}

/** `start`, the distinct breakpoints after it and before `end`, and `end` if it is later. */
export function segmentEdges(start: number, end: number, breakpoints: ArrayLike<number>): Float64Array {
  const inside = Array.from(breakpoints).filter((time) => time > start && time < end);
  return Float64Array.from(new Set([start, ...inside, end])).sort();
}

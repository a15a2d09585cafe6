// The problems whose lowest levels test/interop/record/levels.ts records.
import { COHERENT, sweep } from "../emulators/cases.js";
import { on } from "../emulators/subspace/helpers.js";

export const LEVEL_TIMES = [0, 130, 299];

// Pulser rounds distances to six decimals, so the ten atoms stand on a line.
const PLACES = [0, 7, 13.5, 21, 27.25, 35, 41.5, 49, 55, 62.75];

export const LEVEL_CASES = {
  ...Object.fromEntries(
    ["varying phases", "local channels", "a detuning map", "three levels", "XY mode"].map((name) => [
      name,
      () => COHERENT[name]().sequence,
    ]),
  ),
  "an uneven chain of ten": () => sweep(on(PLACES.map((x) => [x, 0])), 300),
};

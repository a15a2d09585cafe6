export { type EnergyLevels, type EnergyLevelsOptions, energyLevels } from "./levels/energy-levels.js";
export type { LevelSearchOptions } from "./levels/finder.js";
export { type MinimumGap, type MinimumGapOptions, minimumGap } from "./levels/minimum-gap.js";

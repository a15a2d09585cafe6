export type { GradientRunOptions } from "./gradient/evaluation.js";
export { type ChannelGradient, type Gradient, type GradientOptions, gradient } from "./gradient/gradient.js";
export { type EnergyLevels, type EnergyLevelsOptions, energyLevels } from "./levels/energy-levels.js";
export type { LevelSearchOptions } from "./levels/finder.js";
export { type MinimumGap, type MinimumGapOptions, minimumGap } from "./levels/minimum-gap.js";
export type { Objective, ShotObjective } from "./objective.js";
export {
  optimizeFromShots,
  type ShotOptimization,
  type ShotOptimizationOptions,
} from "./optimize/from-shots.js";
export { type Optimization, type OptimizeOptions, optimize } from "./optimize/optimize.js";
export type { SearchOptions } from "./optimize/search.js";
export type { Tunable, Variables } from "./tunable.js";

export { type AnalyzeOptions, analyze, type Figure, type FigureName } from "./figures.js";
export type { ShotFunction } from "./functions.js";
export { type EvolutionKernelOptions, evolutionKernel } from "./kernel.js";
export type { Positions } from "./lattice.js";
export type { Estimate } from "./sample.js";
export { type ReadoutErrors, Shots, type ShotsOptions } from "./shots.js";
export type { ShotSource, SourceOptions } from "./source.js";
export { tidyCsv } from "./tidy.js";

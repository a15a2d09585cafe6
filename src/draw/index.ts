export type { DrawOptions } from "./arguments.js";
export { type BlochState, type DrawBlochSphereOptions, drawBlochSphere } from "./bloch.js";
export { drawConvergence } from "./convergence.js";
export { type DrawCorrelationOptions, drawCorrelation } from "./correlation.js";
export {
  type DrawSpinDistributionOptions,
  drawFockDistribution,
  drawSpinDistribution,
} from "./distributions.js";
export { type DrawDriveOptions, type DrawnViolation, drawDrive, drawProgram, drawWaveform } from "./drive.js";
export { type DrawEmbeddingStepsOptions, drawEmbedding, drawEmbeddingSteps } from "./embedding.js";
export { drawEncoding } from "./encoding.js";
export { type DrawEnergyLevelsOptions, drawEnergyLevels } from "./energy-levels.js";
export { type DrawGraphOptions, drawGraph } from "./graph.js";
export { type BitstringCounts, type DrawHistogramOptions, drawHistogram } from "./histogram.js";
export { drawLevelDiagram } from "./level-diagram.js";
export { drawConstellation, drawLink } from "./link.js";
export { drawObservable, drawResults } from "./observable.js";
export { drawPolesAndZeros } from "./poles.js";
export { type DrawMatrixOptions, drawHinton, drawTomography } from "./quantum-matrix.js";
export { type DrawableRegister, type DrawRegisterOptions, drawRegister } from "./register.js";
export { type ReportOptions, type ResultsReportOptions, resultsReport, solutionReport } from "./report.js";
export type { RunConditions } from "./run-facts.js";
export { type DrawSequenceOptions, drawSequence } from "./sequence.js";
export {
  type ComplexPoints,
  type DrawSeriesOptions,
  drawSeries,
  drawSpectrum,
  type PlottedSeries,
} from "./series.js";
export { type DrawSweepLevelsOptions, drawSweepLevels } from "./sweep-levels.js";
export { type DrawWignerOptions, drawWigner } from "./wigner.js";

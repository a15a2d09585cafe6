export {
  AnalogDevice,
  AnalogDeviceWithDMM,
  AquilaDevice,
  availableDefaultDevices,
  DigitalAnalogDevice,
  deviceByName,
  MockDevice,
  WeightedAnalogDevice,
} from "./devices/built-in.js";
export type { Channel, Dmm } from "./devices/channel.js";
export type { ChannelOptions, DeviceDefinition, DeviceOptions } from "./devices/definition.js";
export {
  Device,
  type DeviceChanges,
  type DeviceListing,
  type DeviceSource,
  type DeviceSpecs,
} from "./devices/device.js";
export { NoiseModel, type NoiseModelOptions } from "./devices/noise-model.js";
export type { NoiseOperator, NoiseType } from "./devices/noise-schemas.js";
export { dopplerSigma, SimConfig, type SimConfigOptions, type SimNoise } from "./devices/sim-config.js";
export { UnitConverter, type UnitFactors } from "./devices/unit-converter.js";
export { DeviceViolationError, type Violation, type ViolationCode } from "./devices/violations.js";
export {
  BaseEmbedder,
  type CoordinateEmbedder,
  type Embedding,
  type EmbeddingAlgorithm,
  GraphToGraphEmbedder,
  MatrixToGraphEmbedder,
} from "./embedding/base-embedder.js";
export {
  BladeConfig,
  type BladeOptions,
  type BladeStep,
  defaultComputeMaxDistanceToWalk,
  defaultComputeRatioStepFactors,
} from "./embedding/blade/config.js";
export { Blade, blade, type UpdatePositionsOptions, updatePositions } from "./embedding/blade/embedder.js";
export type { BladeWalks } from "./embedding/blade/forces.js";
export { EmbedderConfig, type EmbeddingOptions } from "./embedding/config.js";
export { type EmbeddingDocument, embeddingToDocument } from "./embedding/document.js";
export {
  type EmbeddingFit,
  type EmbeddingFitOptions,
  embeddingFit,
  type WrongPair,
} from "./embedding/fit.js";
export {
  ForceAtlas2Config,
  ForceAtlas2Embedder,
  type ForceAtlas2Options,
  forceAtlas2Embedding,
} from "./embedding/force-atlas2.js";
export {
  InteractionEmbedder,
  InteractionEmbedderConfig,
  type InteractionEmbedderOptions,
  interactionEmbedding,
} from "./embedding/interaction/embedder.js";
export {
  type EmbedByMethodOptions,
  type EmbeddingMethod,
  embedByMethod,
  type MethodEmbedding,
} from "./embedding/methods.js";
export type { NegativeCoupling } from "./embedding/problem.js";
export {
  SpringLayoutConfig,
  SpringLayoutEmbedder,
  type SpringLayoutOptions,
  springLayoutEmbedding,
} from "./embedding/spring-layout.js";
export {
  UnitDiskConfig,
  UnitDiskEmbedder,
  type UnitDiskOptions,
  unitDiskEmbedding,
} from "./embedding/unit-disk/embedder.js";
export { estimateEngines } from "./emulators/emulate.js";
export type {
  CheckpointStore,
  Cost as EngineCost,
  CutOptions,
} from "./emulators/engines/engine.js";
export type { EngineName } from "./emulators/engines/index.js";
export type { KernelName, KernelOptions, NumberType } from "./emulators/engines/kernels.js";
export type { InteractionOptions, PairMatrix } from "./emulators/model/interactions.js";
export type { Level } from "./emulators/model/levels.js";
export {
  type AtomOperator,
  type AtomReference,
  Operator,
  type OperatorFactors,
  type OperatorSpace,
} from "./emulators/model/operator.js";
export { QuantumState, type StateOptions } from "./emulators/model/quantum-state.js";
export { buildOperator, hamiltonianAt, sequenceLevels } from "./emulators/model/sequence-operators.js";
export type {
  CallbackContext,
  Measurement,
  Observable,
  ObservableKind,
  ObservableOptions,
} from "./emulators/observables/observable.js";
export type { EvaluationTimes } from "./emulators/observables/times.js";
export type { EmulationOptions } from "./emulators/options.js";
export { type PulserConfig, readPulserConfig } from "./emulators/pulser/read-config.js";
export {
  type PulserResultsContext,
  readPulserResults,
  writePulserResults,
} from "./emulators/pulser/results.js";
export { type PulserConfigOptions, writePulserConfig } from "./emulators/pulser/write-config.js";
export type { EngineReport } from "./emulators/results/fields.js";
export { type ResampleOptions, Results, type RunDescription } from "./emulators/results/results.js";
export type { ObservedValue, ObservedValues, Series } from "./emulators/results/series.js";
export type { Shot, ShotFilter } from "./emulators/results/shots.js";
export type { EngineEstimate } from "./emulators/run/choose-engine.js";
export type { RunForecast } from "./emulators/run/forecast.js";
export { type ErrorCode, RydkitError } from "./errors.js";
export type { Backend, RunOptions, RunOutcome, SubmitOptions } from "./execution/backend.js";
export type {
  CallOptions,
  JobProgress,
  JobStatus,
  JobSummary,
  RemoteConnection,
  Submission,
  Target,
  Task,
  TaskState,
} from "./execution/connection.js";
export { PasqalCloud } from "./execution/connections/pasqal/cloud.js";
export type {
  LoginSettings,
  PasqalCloudOptions,
  TokenProvider,
} from "./execution/connections/pasqal/settings.js";
export { Job, type JobHost, type WaitOptions } from "./execution/job.js";
export { LocalEmulator } from "./execution/local-emulator.js";
export type { OpenJob } from "./execution/open-job.js";
export type { Runnable, RunVariables } from "./execution/programs.js";
export { QPU, type QPUOptions } from "./execution/qpu.js";
export type { RemoteBackend } from "./execution/remote-backend.js";
export { RemoteEmulator, type RemoteEmulatorOptions } from "./execution/remote-emulator.js";
export { BaseGraph, type DistanceOptions, type RescaleOptions } from "./graphs/base-graph.js";
export {
  allNodePairs,
  distances,
  lessOrEqual,
  type PerNode,
  radialDistances,
  scaleCoords,
  spaceCoords,
} from "./graphs/coordinates.js";
export {
  type CircleOptions,
  DataGraph,
  type FromMatrixOptions,
  type KingsOptions,
  type LatticeOptions,
  type RandomUdOptions,
} from "./graphs/data-graph.js";
export type { NodeLinkData, NodeLinkEdge, NodeLinkOptions } from "./graphs/files/node-link.js";
export type { PygData, PygOptions } from "./graphs/files/pyg.js";
export {
  type GraphFile,
  type ProblemFile,
  type ReadFormat,
  type ReadGraphOptions,
  readGraph,
  readProblem,
} from "./graphs/files/read.js";
export type { LabelledMatrix } from "./graphs/files/read-grid.js";
export type { ReadWarning, ReadWarningCode } from "./graphs/files/reading.js";
export { type WriteFormat, type WriteGraphOptions, writeGraph } from "./graphs/files/write.js";
export type { Point } from "./graphs/geometry.js";
export type { MatrixLike } from "./graphs/matrix.js";
export type { NodeId, NodePair, WrittenId } from "./graphs/node-id.js";
export { PairMap } from "./graphs/pair-map.js";
export {
  type RandomCoordsOptions,
  randomCoords,
  randomEdgeList,
} from "./graphs/random-graphs.js";
export type { EdgeAttributes, NodeAttributes, SimpleGraph } from "./graphs/simple-graph.js";
export type { JsonObject, JsonSource } from "./input/json.js";
export type { SeedOptions, ThreadOptions } from "./input/options.js";
export type { TextSource } from "./input/text.js";
export type { InterpolationKind } from "./numerics/interpolation.js";
export type { Complex, Scalar } from "./numerics/linear-algebra/complex.js";
export type { AsyncOptions } from "./numerics/steps.js";
export { type Compilation, compile } from "./program/compiler/compile.js";
export type { CompilationUnits } from "./program/compiler/demand.js";
export { CompilationError, type CompilationViolation } from "./program/compiler/errors.js";
export { type CompileOptions, CompilerProfile } from "./program/compiler/options.js";
export {
  type BindingLimit,
  type CompilationReport,
  formatCompilationReport,
  type PulseReport,
} from "./program/compiler/report.js";
export { SequenceCompiler } from "./program/compiler/sequence-compiler.js";
export type { CompilationWarning } from "./program/compiler/warnings.js";
export { Drive, type DriveOptions, type DrivePart } from "./program/drive.js";
export { QuantumProgram } from "./program/program.js";
export {
  programFromDocument,
  programToDocument,
  type ReadProgramOptions,
  readProgram,
  type WriteProgramOptions,
  writeProgram,
} from "./program/program-file.js";
export type { ProgramParts } from "./program/program-parts.js";
export {
  type DriveDocument,
  type NumberOrFormula,
  type ProgramDocument,
  programJsonSchema,
  type WaveformDocument,
} from "./program/program-schema.js";
export { type RectangularOptions, Register } from "./program/register.js";
export { Blackman } from "./program/waveforms/blackman.js";
export { Formula, type FormulaOptions } from "./program/waveforms/formula.js";
export { Interpolated, type InterpolatedOptions } from "./program/waveforms/interpolated.js";
export { Constant, Delay, PiecewiseLinear, Ramp } from "./program/waveforms/linear.js";
export { Sin, type SinOptions } from "./program/waveforms/sin.js";
export {
  CompositeWaveform,
  CompositeWaveform as Composite,
  Waveform,
  type WaveformParams,
} from "./program/waveforms/waveform.js";
export { WeightedDetuning, type WeightedDetuningOptions } from "./program/weighted-detuning.js";
export { Sequence } from "./sequence/sequence.js";
export { type Coloring, solveColoring } from "./solvers/coloring.js";
export { decode } from "./solvers/decode.js";
export { encode } from "./solvers/encode.js";
export type { EncodedAtom, Encoding, EncodingDocument } from "./solvers/encoding.js";
export { solveMaxCut } from "./solvers/max-cut.js";
export { solveMis } from "./solvers/mis.js";
export type { EncodeOptions, SolveOptions, SolveQuboOptions } from "./solvers/options.js";
export { solveQubo } from "./solvers/qubo.js";
export type {
  Answer,
  SamplesDocument,
  Solution,
  SolutionDocument,
  SolutionPart,
  SolutionSamples,
} from "./solvers/solution.js";

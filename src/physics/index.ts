export type { ThreadOptions } from "../input/options.js";
export {
  type Complex,
  type ComplexArray,
  complex,
  polar,
  type Scalar,
} from "../numerics/linear-algebra/complex.js";
export type { Derivative, Step, StepControl, Stepper } from "../numerics/ode/stepper.js";
export type { SeedOptions } from "../numerics/random.js";
export type { AsyncOptions } from "../numerics/steps.js";
export { type LevelOrder, toOperator, toQobj, toQuantumState } from "./arrays/convert.js";
export { sequenceHamiltonian } from "./arrays/sequence-hamiltonian.js";
export { AlkaliAtom, type LifetimeOptions, type RadiationOptions } from "./atoms/alkali-atom.js";
export type { AtomName } from "./atoms/species.js";
export {
  type AtomicManifold,
  type AtomicState,
  type AtomicStateLike,
  d1States,
  d2States,
} from "./atoms/state.js";
export { type OptimizedPulse, type OptimizePulseOptions, optimizePulse } from "./control/grape.js";
export {
  type Bath,
  type BrmesolveOptions,
  blochRedfieldTensor,
  brmesolve,
  type RedfieldOptions,
} from "./dynamics/bloch-redfield.js";
export type { Coefficient, SampledCoefficient } from "./dynamics/coefficients.js";
export { coherenceFunctionG1, coherenceFunctionG2 } from "./dynamics/coherence.js";
export {
  type Correlation,
  type CorrelationOptions,
  correlation2op1t,
  correlation2op2t,
  correlation3op1t,
  correlation3op2t,
} from "./dynamics/correlation.js";
export type { EnsembleOptions } from "./dynamics/ensemble.js";
export { type MesolveOptions, mesolve, type SesolveOptions, sesolve } from "./dynamics/evolve.js";
export { type FloquetBasis, type FloquetOptions, floquetBasis, fsesolve } from "./dynamics/floquet.js";
export { type FmmesolveOptions, fmmesolve } from "./dynamics/floquet-markov.js";
export { type McsolveOptions, mcsolve } from "./dynamics/mcsolve.js";
export type { IntegrationOptions, OutputOptions, StateFunction } from "./dynamics/options.js";
export { type PropagatorOptions, propagator } from "./dynamics/propagator.js";
export type { Evolution, Trajectory, TrajectoryEvolution } from "./dynamics/result.js";
export { qload, qsave, type Saveable } from "./dynamics/saving.js";
export { type SpectrumOptions, spectrum, spectrumCorrelationFft } from "./dynamics/spectrum.js";
export { type SteadyStateOptions, steadyState } from "./dynamics/steady-state.js";
export { type SmesolveOptions, type SsesolveOptions, smesolve, ssesolve } from "./dynamics/stochastic.js";
export type { Hamiltonian, JumpOperator, Term } from "./dynamics/terms.js";
export { type GateName, type GateOptions, QubitCircuit } from "./gates/circuit.js";
export {
  berkeley,
  cnot,
  controlledGate,
  cphase,
  csign,
  expandOperator,
  fredkin,
  hadamardTransform,
  iswap,
  phasegate,
  qft,
  rx,
  ry,
  rz,
  snot,
  sqrtiswap,
  sqrtnot,
  sqrtswap,
  swap,
  swapalpha,
  toffoli,
} from "./gates/gates.js";
export { linspace } from "./quantum/arguments.js";
export { averageGateFidelity, processFidelity, qpt, superTensor } from "./quantum/channels.js";
export { clebsch } from "./quantum/clebsch.js";
export {
  correlationMatrix,
  covarianceMatrix,
  logarithmicNegativity,
  wignerCovarianceMatrix,
} from "./quantum/gaussian.js";
export {
  buresAngle,
  buresDist,
  concurrence,
  type EntropyOptions,
  entropyConditional,
  entropyLinear,
  entropyMutual,
  entropyVn,
  expect,
  fidelity,
  hilbertDist,
  partialTranspose,
  purity,
  tracedist,
  variance,
} from "./quantum/measures.js";
export {
  commutator,
  create,
  destroy,
  displace,
  jmat,
  type Levels,
  momentum,
  num,
  position,
  qeye,
  qzero,
  sigmam,
  sigmap,
  sigmax,
  sigmay,
  sigmaz,
  squeeze,
  squeezing,
  tensor,
} from "./quantum/operators.js";
export { type PhaseSpaceOptions, qfunc, wigner } from "./quantum/phase-space.js";
export { type Dims, Qobj, type QobjOptions, type QobjType } from "./quantum/qobj.js";
export { randDm, randHerm, randKet, randUnitary } from "./quantum/random-objects.js";
export {
  enrDestroy,
  enrExpand,
  enrFock,
  enrIdentity,
  enrStates,
  enrThermalDm,
} from "./quantum/restricted.js";
export type { EigenOptions, NormKind } from "./quantum/spectral.js";
export { spinQFunction, spinWigner } from "./quantum/spin-distributions.js";
export {
  basis,
  basis as fock,
  coherent,
  coherentDm,
  fockDm,
  ket2dm,
  maximallyMixedDm,
  nThermal,
  spinCoherent,
  spinState,
  stateIndexNumber,
  stateNumberIndex,
  thermalDm,
} from "./quantum/states.js";
export {
  isCptp,
  lindbladDissipator,
  liouvillian,
  operatorToVector,
  spost,
  spre,
  sprepost,
  toChoi,
  toKraus,
  toSuper,
  vectorToOperator,
} from "./quantum/superoperators.js";
export { convertUnit, type EnergyUnit } from "./quantum/units.js";
export {
  type Capacity,
  type CapacityComparison,
  type CapacityOptions,
  mimoCapacity,
} from "./receiver/capacity.js";
export { type LinkResult, simulateLink } from "./receiver/link.js";
export type { LinkOptions, LinkWarning, PathOptions } from "./receiver/link-options.js";
export type { ReceiverOptions, ReceiverParameters } from "./receiver/model.js";
export { Modem, type ModemOptions } from "./receiver/modem.js";
export type { RationalModel } from "./receiver/rational-fit.js";
export {
  type FrequencyResponse,
  type NoiseSpectrum,
  type PoleZeroOptions,
  type ProbeReading,
  Receiver,
  type TransientOptions,
  type TransientResponse,
} from "./receiver/receiver.js";
export { Cell } from "./sensors/cell.js";
export type { BeamOptions, CellCouplingOptions, CellOptions } from "./sensors/cell-options.js";
export { type DopplerMeshMethod, dopplerClasses } from "./sensors/doppler-mesh.js";
export type { SensorState } from "./sensors/initial-state.js";
export type { SensorRunOptions } from "./sensors/kernel-family.js";
export type { Axis, LevelPair, Scannable, SensorWarning } from "./sensors/parameters.js";
export {
  type CouplingOptions,
  type CouplingReading,
  type DecoherenceOptions,
  Sensor,
  type SensorOptions,
  type TransitOptions,
} from "./sensors/sensor.js";
export type {
  SensorSolution,
  SignalToNoiseOptions,
  SteadyStateSolution,
  TimeSolution,
} from "./sensors/solution.js";
export type { SensorSolveOptions } from "./sensors/solve-options.js";
export {
  type DopplerAnalyticOptions,
  solveDopplerAnalytic,
  solveSteadyState,
} from "./sensors/solve-steady-state.js";
export { type SolveTimeOptions, solveTime } from "./sensors/solve-time.js";
export {
  type DecayRates,
  type Excitation,
  type ExcitationOptions,
  type Population,
  simulateExcitation,
} from "./tweezers/excitation.js";
export { type TrapFrequencies, trapFrequencies } from "./tweezers/motion.js";
export {
  type FittedNoise,
  fitNoiseModel,
  type NoiseFit,
  type NoiseFitOptions,
} from "./tweezers/noise-fit.js";
export { laserPhaseNoise, type PhaseNoiseOptions, type ServoBump } from "./tweezers/phase-noise.js";
export { type Recapture, type RecaptureOptions, releaseRecapture } from "./tweezers/recapture.js";
export { type AtomSamples, type SamplingOptions, sampleAtoms } from "./tweezers/sampling.js";
export type { AtomSample, Beam, Laser, PhaseNoise, Trap, TweezerAtom } from "./tweezers/setup.js";
export {
  fitTemperature,
  type RecaptureData,
  type TemperatureFit,
  type TemperatureFitOptions,
} from "./tweezers/temperature-fit.js";

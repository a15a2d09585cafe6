export {
  AnalogDevice,
  AnalogDeviceWithDMM,
  AquilaDevice,
  DigitalAnalogDevice,
  MockDevice,
  WeightedAnalogDevice,
} from "../devices/built-in.js";
export {
  type Channel,
  type Dmm,
  type EomBeam,
  type EomConfig,
  phaseJumpTime,
  riseTime,
} from "../devices/channel.js";
export { Device } from "../devices/device.js";
export { RegisterLayout } from "../devices/layout.js";
export { NoiseModel } from "../devices/noise-model.js";
export { DeviceViolationError, type Violation, type ViolationCode } from "../devices/violations.js";
export type { EomOptions, EomPulseOptions, Qubits, SequenceBuilder } from "./building/builder.js";
export type { AnyRegister } from "./building/declarations.js";
export {
  Expression,
  type ExpressionOperator,
  type ListParam,
  type Operand,
  type Param,
  type Variable,
} from "./building/expression.js";
export type { Operation, Protocol } from "./building/operations.js";
export type { BuildValues } from "./file/sequence-file.js";
export { Pulse, type PulseOptions, type PulseSignal } from "./pulse.js";
export type {
  BaseRegister,
  CoordinateOptions,
  NamedAtoms,
  RegisterOptions,
} from "./registers/base-register.js";
export { DetuningMap } from "./registers/detuning-map.js";
export {
  type LayoutRegisterOptions,
  RectangularLatticeLayout,
  SquareLatticeLayout,
  TriangularLatticeLayout,
} from "./registers/lattice-layouts.js";
export { MappableRegister } from "./registers/mappable-register.js";
export { type LatticeOptions, Register, Register3D } from "./registers/register.js";
export { type SampleOptions, sampleSequence } from "./sampling/sampler.js";
export type { Basis, ChannelSamples, PulseSlot, SequenceSamples } from "./sampling/samples.js";
export { detuningOffOptions, type EomSetpoint } from "./schedule/eom.js";
export type {
  ChannelSchedule,
  EomBlock,
  PulseTimeSlot,
  TimeSlot,
  TimeSlotBase,
} from "./schedule/timeline.js";
export { Sequence, type SequenceOptions } from "./sequence.js";
export {
  CompositeWaveform,
  ConstantWaveform,
  CustomWaveform,
  InterpolatedWaveform,
  RampWaveform,
} from "./waveforms/basic.js";
export { Waveform } from "./waveforms/waveform.js";
export { BlackmanWaveform, KaiserWaveform } from "./waveforms/windows.js";

// Evolves a dense state by turns under the one-atom propagators and the interaction phase.
// Times are in ns and energies in rad/ns. Site 0 is the least significant digit of an index.

export { enqueueCombination } from "./shared/combination";
export * from "./shared/host";
export { JOB_BYTES, restart, setDrive, setNumbers, setPairs, setState } from "./splitting/job";
export { SCRATCH_BYTES } from "./splitting/qudit-sweep";
export { enqueueRecords, recordBytes } from "./splitting/records";
export { enqueueStages, stageCapacity } from "./splitting/schedule";

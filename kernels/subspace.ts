// Evolves a state of the blockade subspace by turns under its diagonal and under each atom's drive.
// src/emulators/engines/subspace/tables.ts describes how the state is cut into blocks.
export { enqueueCombination } from "./shared/combination";
export * from "./shared/host";
export { SCRATCH_BYTES } from "./subspace/phases";
export { enqueueStages } from "./subspace/schedule";
export { enqueueShifts } from "./subspace/shifts";

// The dense work of src/emulators/engines/mps and src/numerics/linear-algebra/dense-arena.ts.
import { PRODUCT_SCRATCH_BYTES } from "./shared/dense-product";

export { describeFlow, enqueueFlow, finishFlow, KRYLOV_SIZE, runFlow } from "./mps/krylov";
export { describeWindow } from "./mps/window";
export { factorQr, factorSvd } from "./shared/dense-factors";
export { multiplyMatrices } from "./shared/dense-product";
export { combineMatrices, squaredNorm } from "./shared/dense-vectors";
export * from "./shared/host";

export const SCRATCH_BYTES = PRODUCT_SCRATCH_BYTES;

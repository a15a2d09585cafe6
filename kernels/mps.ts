// The dense work of src/emulators/engines/mps and src/numerics/linear-algebra/dense-arena.ts.
import { PRODUCT_SCRATCH_BYTES } from "./shared/dense-product";

export {
  describeFlow,
  enqueueFlow,
  extendFlow,
  finishFlow,
  flowError,
  KRYLOV_SIZE,
  nextTerms,
} from "./mps/krylov";
export { applyWindow, describeWindow } from "./mps/window";
export { factorQr, factorSvd } from "./shared/dense-factors";
export { multiplyMatrices } from "./shared/dense-product";
export { combineMatrices, squaredNorm } from "./shared/dense-vectors";
export * from "./shared/host";

export const SCRATCH_BYTES = PRODUCT_SCRATCH_BYTES;

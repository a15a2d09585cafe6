import type { EomBeam, EomConfig } from "../../devices/channel.js";

/** The values in rad/µs that a channel holds in EOM mode, during its pulses and between them. */
export interface EomSetpoint {
  readonly ampOn: number;
  readonly detuningOn: number;
  readonly detuningOff: number;
}

/** The detunings in rad/µs that can hold between pulses. Switching a beam off takes its light shift away. */
export function detuningOffOptions(eom: EomConfig, ampOn: number, detuningOn: number): number[] {
  const { limitingBeam, intermediateDetuning, controlledBeams, redShiftCoeff, blueShiftCoeff } = eom;
  // Ω = Ω_red Ω_blue / 2Δ. The beams' light shifts cancel until the limiting one is at its maximum.
  const product = 2 * ampOn * intermediateDetuning;
  const balance = Math.sqrt(
    limitingBeam === "RED" ? blueShiftCoeff / redShiftCoeff : redShiftCoeff / blueShiftCoeff,
  );
  const limiting = Math.min(Math.sqrt(product * balance), eom.maxLimitingAmp);
  const lightShift = (beam: EomBeam) => {
    const amplitude = beam === limitingBeam || limiting === 0 ? limiting : product / limiting;
    return ((beam === "RED" ? -redShiftCoeff : blueShiftCoeff) * amplitude ** 2) / (4 * intermediateDetuning);
  };
  const options = controlledBeams.map((beam) => detuningOn - lightShift(beam));
  if (controlledBeams.length === 1 || !eom.multipleBeamControl) return options;
  const isBalanced = limiting < eom.maxLimitingAmp;
  return [...options, isBalanced ? detuningOn : detuningOn - lightShift("RED") - lightShift("BLUE")];
}

export function eomSetpoint(
  eom: EomConfig,
  ampOn: number,
  detuningOn: number,
  optimalOff: number,
): EomSetpoint {
  const detuningOff = detuningOffOptions(eom, ampOn, detuningOn).reduce((best, option) =>
    Math.abs(option - optimalOff) < Math.abs(best - optimalOff) ? option : best,
  );
  return { ampOn, detuningOn, detuningOff };
}

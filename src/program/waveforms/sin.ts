import { checkOptions } from "../../input/options.js";
import { number, withDefault } from "../../input/rules.js";
import { checkFactor, Waveform } from "./waveform.js";

export interface SinOptions {
  /** Default: 1. */
  readonly amplitude?: number;
  /** The angular frequency. Default: 1. */
  readonly omega?: number;
  /** The phase at t = 0, in rad. Default: 0. */
  readonly phi?: number;
  /** Added to every value. Default: 0. */
  readonly shift?: number;
}

const sinOptions = {
  amplitude: withDefault(number(), 1),
  omega: withDefault(number(), 1),
  phi: withDefault(number(), 0),
  shift: withDefault(number(), 0),
};

/** amplitude · sin(omega t + phi) + shift. */
export class Sin extends Waveform {
  readonly amplitude: number;
  readonly omega: number;
  readonly phi: number;
  readonly shift: number;

  constructor(duration: number, options: SinOptions = {}) {
    const params = checkOptions(sinOptions, options, "Sin options");
    super(duration, params);
    this.amplitude = params.amplitude;
    this.omega = params.omega;
    this.phi = params.phi;
    this.shift = params.shift;
  }

  function(t: number): number {
    return this.amplitude * Math.sin(this.omega * t + this.phi) + this.shift;
  }

  override max(): number {
    return Math.max(...this.#extremeValues());
  }

  override min(): number {
    return Math.min(...this.#extremeValues());
  }

  override integral(): number {
    // The product form stays accurate as omega goes to 0.
    const half = (this.omega * this.duration) / 2;
    const sinc = half === 0 ? 1 : Math.sin(half) / half;
    return this.duration * (this.amplitude * Math.sin(this.phi + half) * sinc + this.shift);
  }

  override scale(factor: number): Sin {
    const amplitude = this.amplitude * checkFactor(factor);
    return new Sin(this.duration, {
      amplitude,
      omega: this.omega,
      phi: this.phi,
      shift: this.shift * factor,
    });
  }

  /** The two ends, and the crest and trough where the waveform reaches them. */
  #extremeValues(): number[] {
    const angles = [this.phi, this.phi + this.omega * this.duration];
    const reaches = (sign: number): boolean => {
      const turns = angles.map((angle) => angle / (2 * Math.PI) - sign / 4);
      return Math.ceil(Math.min(...turns)) <= Math.max(...turns);
    };
    const sines = [...angles.map(Math.sin), ...[1, -1].filter(reaches)];
    return sines.map((sine) => this.amplitude * sine + this.shift);
  }
}

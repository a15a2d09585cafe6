import { refuse } from "../../input/refuse.js";
import { BLACKMAN_MEAN, blackman } from "../../numerics/windows.js";
import { checkFactor, finite, Waveform } from "./waveform.js";

/** A Blackman window with the given area under it. */
export class Blackman extends Waveform {
  /** The integral over the duration. */
  readonly area: number;
  readonly #peak: number;

  constructor(duration: number, area: number) {
    super(duration, { area });
    this.area = finite(area, "A Blackman window's area");
    if (duration === 0 && area !== 0)
      refuse(`A Blackman window of duration 0 cannot have the area ${area}.`, { duration, area });
    this.#peak = area && area / (BLACKMAN_MEAN * duration);
  }

  function(t: number): number {
    return this.#peak * blackman(t / this.duration);
  }

  override max(): number {
    return Math.max(this.#peak, 0);
  }

  override min(): number {
    return Math.min(this.#peak, 0);
  }

  override integral(): number {
    return this.area;
  }

  override scale(factor: number): Blackman {
    return new Blackman(this.duration, this.area * checkFactor(factor));
  }
}

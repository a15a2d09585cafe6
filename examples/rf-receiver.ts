// A caesium superheterodyne receiver: its DC curve, its frequency response, its poles and its sensitivity.
import { Receiver } from "rydkit/physics";

// At 4 mm a third of the probe crosses the cell. Longer ones absorb more than they gain.
const receiver = new Receiver({ cellLength: 0.004 });

const fields = [0, 0.05, 0.1, 0.2, 0.5, 1];
const { transmission } = await receiver.transferCurve(fields);
console.log("RF field (V/m)  transmission");
for (const [at, field] of fields.entries())
  console.log(`${String(field).padStart(14)}  ${transmission[at].toFixed(5).padStart(12)}`);

const frequencies = [0, 1e4, 1e5, 1e6, 5e6];
const { re, im } = (await receiver.transconductance(frequencies)).inPhase;
const { blackbody, shot, sensitivity } = await receiver.noise(frequencies);
console.log("\n        kHz   |g| (µS)  blackbody       shot  nV/cm/√Hz   (noise in pA/√Hz)");
for (const [at, frequency] of frequencies.entries()) {
  const noise = [blackbody[at], shot[at]].map((density) => 1e12 * Math.sqrt(density));
  const cells = [frequency / 1e3, 1e6 * Math.hypot(re[at], im[at]), ...noise, 1e7 * sensitivity[at]];
  console.log(cells.map((cell) => cell.toFixed(2).padStart(11)).join(""));
}

const { poles, zeros, errorEstimate } = await receiver.polesAndZeros({ maxFrequency: 1e6 });
console.log(`\nUp to 1 MHz, within ${errorEstimate.toExponential(1)} (in rad/µs):`);
for (const [name, roots] of Object.entries({ poles, zeros })) {
  const shown = roots
    .filter((root) => root.im >= 0)
    .map((root) => `${(root.re / 1e6).toFixed(2)}${root.im > 0 ? ` ± ${(root.im / 1e6).toFixed(2)}i` : ""}`);
  console.log(`${name}: ${shown.join(", ")}`);
}

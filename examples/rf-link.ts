// 16-QAM from a 10 dBm transmitter 120 m away, received by caesium atoms, on one carrier and on many.
import { Receiver, simulateLink } from "rydkit/physics";

// The default cell of 2 cm absorbs nearly all of the probe.
const receiver = new Receiver({ cellLength: 0.002 });
const frame = { symbolCount: 32, preambleLength: 31, paddingZeros: 6, tolerance: 0.02, seed: 1 };

for (const scheme of ["single-carrier", "ofdm"] as const) {
  const link = await simulateLink(receiver, {
    ...frame,
    scheme,
    ...(scheme === "ofdm" && { subcarriers: 32 }),
  });
  const field = (1e3 * link.fieldAmplitude).toFixed(2);
  console.log(
    `${scheme}: ${field} mV/m at the cell, error ${link.errorDb.toFixed(1)} dB, ${link.symbolErrors} wrong symbols`,
  );
  for (let index = 0; index < 4; index++) {
    const [sent, received] = [link.sentSymbols, link.constellation].map(
      ({ re, im }) => `(${re[index].toFixed(3)}, ${im[index].toFixed(3)})`,
    );
    console.log(`  ${sent} → ${received}`);
  }
}

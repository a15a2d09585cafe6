import { drawConstellation, drawLink } from "rydkit/draw";
import type { LinkOptions } from "rydkit/physics";
import { byId, pictureIn, say } from "./dom.js";
import { Runner } from "./runner.js";

export function startReceiverTab(): void {
  const form = byId<HTMLFormElement>("link-form");
  const runner = new Runner("send");
  const [showWaveforms, showConstellation] = ["waveforms", "constellation"].map(pictureIn);

  async function send(): Promise<void> {
    const fields = new FormData(form);
    const numbers = ["symbolCount", "distance", "transmitPowerDbm", "seed"].map((name) => [
      name,
      Number(fields.get(name)),
    ]);
    const options: LinkOptions = {
      ...Object.fromEntries(numbers),
      scheme: fields.get("scheme"),
      modulation: fields.get("modulation"),
      noise: fields.has("noise"),
    };
    const link = await runner.run("link", options);
    if (!link) return;
    showWaveforms((size) => drawLink(link, size));
    showConstellation((size) => drawConstellation(link, size));
    const field = `${(1e3 * link.fieldAmplitude).toPrecision(3)} mV/m at the cell`;
    say(
      runner.status,
      `${link.symbolErrors} of ${link.constellation.re.length} symbols wrong; error ${link.errorDb.toFixed(1)} dB; ${field}.${link.warnings.map(({ message }) => ` ${message}`).join("")}`,
    );
  }

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    send().catch((error) => runner.fail(error));
  });
}

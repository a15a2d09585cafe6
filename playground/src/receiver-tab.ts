import { drawConstellation, drawLink } from "rydkit/draw";
import { byId, pictureIn, say } from "./dom.js";
import { bindForm } from "./form.js";
import { Runner } from "./runner.js";
import { isSame } from "./state.js";
import type { Store } from "./store.js";

export function startReceiverTab(store: Store): void {
  const form = byId<HTMLFormElement>("link-form");
  const runner = new Runner("send");
  const [showWaveforms, showConstellation] = ["waveforms", "constellation"].map(pictureIn);

  async function send(): Promise<void> {
    const { link } = store.now;
    const result = await runner.run("link", link);
    if (result) store.keep({ frame: { link, result } });
  }

  bindForm(
    store,
    form,
    ({ link }) => link,
    (link) => ({ link }),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    send().catch((error) => runner.fail(error));
  });
  store.watch(
    ({ frame }) => [frame?.result],
    (result) => {
      byId("frame").hidden = !result;
      if (!result) return;
      showWaveforms((size) => drawLink(result, size));
      showConstellation((size) => drawConstellation(result, size));
      const field = `${Number((1e3 * result.fieldAmplitude).toPrecision(3))} mV/m at the cell`;
      const wrong = `${result.symbolErrors} of ${result.constellation.re.length} symbols wrong`;
      say(byId("frame-summary"), `${wrong}; error ${result.errorDb.toFixed(1)} dB; ${field}.`);
      say(byId("frame-warnings"), result.warnings.map(({ message }) => message).join("\n"), {
        isProblem: true,
      });
    },
  );
  store.watch(
    ({ frame, now }) => [frame, now.link],
    (frame, link) => {
      const isStale = frame !== undefined && !isSame(frame.link, link);
      byId("frame").classList.toggle("stale", isStale);
      byId("frame-stale").hidden = !isStale;
      runner.clear();
    },
  );
}

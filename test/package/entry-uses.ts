// For each entry point, a script that uses it, and what that prints where no optional package is installed.
import { readFileSync } from "node:fs";

const PROGRAM = `
import * as kit from "rydkit";
function flip() {
  const program = kit.readProgram("{format: rydkit/program, version: 1, register: [{id: q, x: 0, y: 0}], " +
    "drive: {amplitude: {kind: formula, duration: 4, formula: pi / T}}}");
  // This device has no clock to round the π pulse to, so every shot flips.
  return program.compileTo(new kit.MockDevice());
}`;

const USES = {
  rydkit: {
    // The faulty JSON is explained by jsonc-parser.
    body: `console.log((await new entry.LocalEmulator().run(flip())).finalBitstrings.get("1"));
      entry.readProgram('{"a" 1}');`,
    prints: /^1000\nmalformed-input .*":"/,
  },
  "rydkit/sequence": {
    body: "console.log(entry.Sequence.fromJSON(JSON.stringify(flip())).register.qubitIds[0]);",
    prints: /^q\n/,
  },
  "rydkit/physics": {
    body: `const { expect } = await entry.mesolve(entry.sigmax(), entry.basis(2, 0), [0, Math.PI / 2], { eOps: [entry.num(2)] });
      console.log(expect[0].re[1].toFixed(3));`,
    prints: /^1\.000/,
  },
  "rydkit/draw": { body: "console.log(entry.drawSequence(flip()));", prints: /^<svg/ },
  "rydkit/braket": {
    body: `const endpoints = { braket: "http://127.0.0.1:9", s3: "http://127.0.0.1:9" };
      const credentials = { accessKeyId: "dummy", secretAccessKey: "dummy" };
      await new entry.BraketConnection({ endpoints, credentials }).listJobs();`,
    prints: /^unsupported .*npm install @aws-sdk\/client-braket/,
  },
  "rydkit/node": {
    body: `const png = entry.svgToPng('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>');
      console.log(await png.then((bytes) => String.fromCharCode(...bytes.slice(1, 4)), (error) => error.message));
      await new entry.PulserBridge({ factory: "json:nothing" }).fetchAvailableDevices();`,
    prints:
      /npm install @resvg\/resvg-js.*\n.*(has no attribute 'nothing'|has no module pulser|Could not start python)/,
    isNodeOnly: true,
  },
  "rydkit/server": {
    body: `const service = await entry.startService({ port: 0, workers: 1 });
      const connection = new kit.PasqalCloud({ url: service.url, token: service.token });
      const results = await new kit.RemoteEmulator({ connection }).run(flip()).finally(service.close);
      console.log("served", results.finalBitstrings.get("1"));`,
    prints: /^unsupported .*npm install libsql/,
    isNodeOnly: true,
  },
};
const LOADS = { body: 'console.log("loaded");', prints: /^loaded/ };

const { exports } = JSON.parse(readFileSync("package.json", "utf8"));

export const entryUses = new Map(
  Object.keys(exports)
    .filter((path) => exports[path].types)
    .map((path) => {
      const name = `rydkit${path.slice(1)}`;
      const { body, ...expected } = USES[name] ?? LOADS;
      // Keeping the whole namespace leaves the bundler nothing to shake out.
      const script = `import * as entry from "${name}"; ${PROGRAM}
        globalThis.kept = entry;
        (async () => { ${body} })().catch((error) => console.log(error.code, error.message));`;
      return [name, { script, ...expected }];
    }),
);

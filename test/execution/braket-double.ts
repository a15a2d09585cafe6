import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { emulate } from "../../src/emulators/emulate.js";
import { readCapabilities } from "../../src/execution/connections/braket/capabilities.js";
import { fromBraket } from "../../src/sequence/braket/read.js";

const CLOCK = { timeResolution: 1e-9, timeDeltaMin: 5e-8 };

/** The fields of Aquila's description that the connection reads, with a coarser grid than the built-in one. */
export const CAPABILITIES = {
  service: { shotsRange: [1, 1000] },
  paradigm: {
    lattice: {
      area: { width: 7.5e-5, height: 7.6e-5 },
      geometry: {
        spacingRadialMin: 4e-6,
        spacingVerticalMin: 4e-6,
        positionResolution: 1e-7,
        numberSitesMax: 256,
      },
    },
    rydberg: {
      c6Coefficient: 5.42e-24,
      rydbergGlobal: {
        ...CLOCK,
        rabiFrequencyRange: [0, 15.8e6],
        rabiFrequencyResolution: 400,
        rabiFrequencySlewRateMax: 2.5e14,
        detuningRange: [-125e6, 125e6],
        detuningResolution: 0.2,
        detuningSlewRateMax: 2.5e15,
        phaseRange: [-99, 99],
        phaseResolution: 5e-7,
        timeMin: 0,
        timeMax: 4e-6,
      },
      rydbergLocal: {
        ...CLOCK,
        detuningRange: [-125e6, 0],
        detuningSlewRateMax: 1.2566e15,
        siteCoefficientRange: [0, 1],
        numberLocalDetuningSitesMax: 200,
        spacingRadialMin: 5e-6,
      },
    },
  },
};

const refusal = (status, type) => [
  status,
  { message: `Refused with ${status}` },
  { "x-amzn-errortype": type },
];

/** Braket's routes and S3 on loopback. A task runs on our emulator when it is first asked for. */
export async function startBraketDouble() {
  const state = {
    tasks: [],
    /** What happens to the next creations: "drop" stores the task and hangs up; a status refuses it. */
    faults: [],
    capabilities: structuredClone(CAPABILITIES),
    remembersTokens: true,
    listsTags: true,
    searches: [],
  };
  const shown = ({ action, results, ...task }) => task;

  function create(body) {
    const fault = state.faults.shift();
    if (typeof fault === "number")
      return refusal(fault, fault === 424 ? "DeviceOfflineException" : "InternalServiceException");
    const limits = body.experimentalCapabilities
      ? readCapabilities(JSON.stringify(state.capabilities)).limits
      : undefined;
    if (fromBraket(body.action, { limits }).violations.length > 0) return refusal(400, "ValidationException");
    let task =
      state.remembersTokens && state.tasks.find(({ clientToken }) => clientToken === body.clientToken);
    if (!task) {
      const name = crypto.randomUUID();
      task = {
        ...body,
        quantumTaskArn: `arn:aws:braket:us-east-1:123456789012:quantum-task/${name}`,
        outputS3Directory: `${body.outputS3KeyPrefix}/${name}`,
        status: "QUEUED",
        createdAt: new Date(Date.now() + state.tasks.length).toISOString(),
      };
      state.tasks.push(task);
    }
    return fault === "drop" ? undefined : [201, { quantumTaskArn: task.quantumTaskArn }];
  }

  async function run(task) {
    const { finalBitstrings } = await emulate(fromBraket(task.action).sequence, {
      numShots: task.shots,
      seed: 1,
      threads: 1,
    });
    const measurements = [...finalBitstrings].flatMap(([bits, count]) =>
      new Array(count).fill({
        shotMetadata: { shotStatus: "Success" },
        shotResult: {
          preSequence: [...bits].map(() => 1),
          postSequence: [...bits].map((bit) => (bit === "1" ? 0 : 1)),
        },
      }),
    );
    task.results = { measurements, additionalMetadata: { action: JSON.parse(task.action) } };
    task.status = "COMPLETED";
  }

  async function route(path, body) {
    if (path.startsWith("/device/")) return [200, { deviceCapabilities: JSON.stringify(state.capabilities) }];
    if (path === "/quantum-task") return create(body);
    if (path === "/quantum-tasks") {
      const start = Number(body.nextToken ?? 0);
      const since = body.filters.find(({ name }) => name === "createdAt")?.values[0] ?? "";
      const listed = state.tasks.filter(({ createdAt }) => createdAt > since);
      state.searches.push(listed.length);
      const page = listed
        .slice(start, start + 5)
        .map((task) => ({ ...shown(task), ...(!state.listsTags && { tags: {} }) }));
      return [200, { quantumTasks: page, ...(start + 5 < listed.length && { nextToken: `${start + 5}` }) }];
    }
    const stored = state.tasks.find(
      (task) => path === `/${task.outputS3Bucket}/${task.outputS3Directory}/results.json`,
    );
    if (stored) return [200, stored.results];
    const task = state.tasks.find(({ quantumTaskArn }) => path.includes(quantumTaskArn));
    if (!task) return refusal(404, "ResourceNotFoundException");
    if (path.endsWith("/cancel")) {
      if (task.status === "COMPLETED") return refusal(409, "ConflictException");
      task.status = "CANCELLED";
    }
    const reply = shown(task);
    if (task.status === "RUNNING") await run(task);
    if (task.status === "QUEUED") task.status = "RUNNING";
    return [200, reply];
  }

  const server = createServer(async (request, response) => {
    const path = decodeURIComponent(request.url.split("?")[0]);
    const reply = await route(path, JSON.parse((await text(request)) || "{}"));
    if (!reply) return request.socket.destroy();
    response
      .writeHead(reply[0], { "content-type": "application/json", ...reply[2] })
      .end(JSON.stringify(reply[1]));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  return Object.assign(state, { url, close: () => server.close().closeAllConnections() });
}

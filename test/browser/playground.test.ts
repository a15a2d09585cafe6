import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "vite";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { DataGraph, LocalEmulator, Results, Sequence, writeGraph } from "../../src/index.js";
import { BROWSER_NAMES, launch, serve } from "./browser.js";
import { userAt } from "./user.js";

const PHONE = { viewport: { width: 390, height: 800 } };
const outDir = mkdtempSync(join(tmpdir(), "rydkit-playground-"));
const servers = {};

const programOf = (atoms) => `format: rydkit/program
version: 1
register: [${Object.entries(atoms).map(([id, [x, y]]) => `{ id: ${id}, x: ${x}, y: ${y} }`)}]
drive: { amplitude: { kind: constant, duration: 68, value: 0.1 } }`;

beforeAll(async () => {
  await build({ root: "playground", logLevel: "silent", build: { outDir, emptyOutDir: true } });
  servers.isolated = await serve(outDir, { isIsolated: true });
  servers.plain = await serve(outDir, { isIsolated: false, base: "/manual/playground/" });
});

afterAll(async () => {
  for (const server of Object.values(servers)) await server.close();
  rmSync(outDir, { recursive: true, force: true });
});

describe.each(BROWSER_NAMES)("in %s", (name) => {
  let browser: Awaited<ReturnType<typeof launch>>;
  beforeAll(async () => {
    browser = await launch(name);
  });
  afterAll(() => browser?.close());

  async function open(url = servers.isolated.url, options = {}) {
    const user = await userAt(browser, url, options);
    await user.sees("#verdict", /./);
    return user;
  }
  const sequenceOf = (user) => user.download("#download", "sequence.json");
  const places = (user) =>
    user.page.$$eval(".atom", (atoms) => atoms.map((atom) => atom.getAttribute("aria-label")));

  test.each(["isolated", "plain"])("a run on a page that is %s agrees with Node", async (kind) => {
    const user = await open(servers[kind].url);
    await user.sees("#threads", kind === "isolated" ? /up to \d+ threads/ : /one thread/);
    expect(await user.page.$eval("#run", (run) => run.getBoundingClientRect().bottom)).toBeLessThan(800);
    await user.run();
    await user.sees("#summary", /1000 shots/);
    const sequence = Sequence.fromJSON(await sequenceOf(user));
    const results = await new LocalEmulator({ seed: 1, tolerance: 1e-3 }).run(sequence);
    const [bits, count] = (await user.read("#histogram title")).split(": ");
    expect(bits).toBe("1010101");
    expect(Math.abs(count - results.finalBitstrings.get(bits))).toBeLessThan(10);

    const atEnd = await user.read("#snapshot", "innerHTML");
    await user.press("#time", "Home");
    await user.sees("#time-shown", /^0 ns/);
    expect(await user.read("#snapshot", "innerHTML")).not.toBe(atEnd);
  });

  test("every example fits its device, and runs with noise too", async () => {
    const user = await open();
    for (const [example, atoms] of Object.entries({
      checkerboard: 16,
      weighted: 8,
      local: 2,
      chain: 7,
      pair: 2,
    })) {
      await user.page.select("#example", example);
      await user.counts(".atom", atoms);
      expect(await user.read("#verdict")).toMatch(/^Fits/);
    }
    await user.page.select("#noise", "all");
    await user.run();
    await user.counts('#occupation [aria-description="error bars"]', 2);
  });

  test("results download as JSON, CSV and a report that a phone can read, and list every bitstring", async () => {
    const user = await open();
    await user.page.select("#noise", "readout");
    await user.run();
    // The files are of the run, whatever the settings have become.
    await user.page.select("#noise", "none");
    await user.counts("#results-body.stale", 1);
    const { finalBitstrings } = Results.fromJSON(await user.download("#download-json", "results.json"));
    expect(finalBitstrings.size).toBeGreaterThan(10);
    expect(await user.all("#bits td:first-child")).toEqual([...finalBitstrings.keys()]);
    expect(await user.download("#download-csv", "results.csv")).toContain(
      `"|1010101>",,${finalBitstrings.get("1010101")},`,
    );
    await user.fill("#bits-filter", "?1");
    await user.counts(
      "#bits td:first-child",
      [...finalBitstrings.keys()].filter((bits) => bits[1] === "1").length,
    );

    writeFileSync(join(outDir, "report.html"), await user.download("#download-html", "report.html"));
    await user.page.goto(`${servers.isolated.url}report.html`);
    await user.sees("dl", /Antiferromagnet.*SPAM: statePrepError/s);
    for (const width of [390, 630, 1280]) {
      await user.page.setViewport({ width, height: 800 });
      const smallest = await user.smallestText();
      expect(smallest >= 10 && smallest < 13, `${smallest} px at ${width}`).toBe(true);
      expect(await user.overflow()).toBeLessThanOrEqual(0);
    }
  });

  test("a graph is solved by its nodes' names, whatever example came before", async () => {
    const user = await open(servers.plain.url, PHONE);
    await user.page.select("#example", "pair");
    await user.pick("graph.csv", readFileSync("examples/graph.csv"));
    await user.run();
    await user.sees("#answer", /^Independent set: (b, d|b, e|c, e), f\. Value: 3\./);
    await user.sees("#check", /file: optimal/);
    await user.sees("#answer-picture", /selected \(3\)/);
    await user.sees("#encoding", /variables \(6\)/);
    await user.sees("#digits", /a, b, c, d, e, f/);
    expect(await user.overflow()).toBeLessThanOrEqual(0);
    expect(await user.download("#download-csv", "solution.csv")).toMatch(
      /^answer,"\|[01]{5}1>","., ., f",,3/m,
    );
    expect(await user.download("#download-html", "report.html")).toContain("<dd>graph.csv</dd>");

    await user.pick("grid.json", writeGraph(DataGraph.square(3, 3)));
    await user.run();
    await user.sees("#answer", /Value: 5\./);
    await user.sees("#histogram title", /^101010101:/);
    await user.click("#edit-register");
    await user.counts(".atom", 9);
    await user.sees("#verdict", /^Fits/);
  });

  test("a QUBO is solved, and the page has the field that its advice names", async () => {
    const user = await open();
    await user.pick("q.csv", "0,-2,0,0\n-2,0,3,0\n0,3,-1,2\n0,0,2,-4");
    await user.run();
    await user.sees("#answer", /^QUBO.*: 0, 1, 3\. Value: -8\./);
    await user.pick("two.csv", "-1,0\n0,2");
    await user.run();
    await user.sees("#answer", /: 0\. Value: -1\./);
    expect(await user.read("#results", "innerText")).not.toMatch(/100|Measured/);
    await user.pick("unclear.csv", "1,2\n2,3");
    await user.sees("#verdict", /Read as: edge-list/);
    expect(await user.read("#verdict")).not.toMatch(/--|in code/);
    await user.page.select("#format", "edge-list");
    await user.sees("#verdict", /^Independent set problem with 3 nodes and 2 edges/);
  });

  test("a dragged atom is marked while it is too close, and one undo takes the drag back", async () => {
    const user = await open();
    await user.page.select("#example", "pair");
    const before = await places(user);
    const [left, right] = await Promise.all((await user.page.$$(".grip")).map((grip) => grip.boundingBox()));
    await user.page.mouse.move(right.x + 16, right.y + 16);
    await user.page.mouse.down();
    await user.page.mouse.move((left.x + right.x) / 2 + 16, right.y + 16, { steps: 3 });
    await user.counts(".atom.at-fault", 2);
    await user.page.mouse.up();
    expect(await user.read("#run", "disabled")).toBe(true);
    await user.press(".atom:last-child", "ArrowRight", "Shift");
    await user.counts(".atom.at-fault", 0);
    const [a, b] = Sequence.fromJSON(await sequenceOf(user)).getRegister().positions;
    expect(b[0] - a[0]).toBeCloseTo(5 * 1.05, 1);
    await user.click("#undo");
    await user.press(".atom", "z", "Control");
    expect(await places(user)).toEqual(before);
  });

  test("every crowded pair is named and marked, and long names differ", async () => {
    const user = await open();
    const atoms = Array.from({ length: 16 }, (_, k) => [
      `atom_of_the_array_${k}`,
      [0.5 * (k % 2), 1.5 * (k >> 1) - 5],
    ]);
    await user.pick("crowd.yaml", programOf(Object.fromEntries(atoms)));
    await user.page.select("#profile", "working-point");
    await user.counts(".atom.at-fault", 16);
    expect((await user.all("#verdict li")).filter((line) => /distance between/.test(line))).toHaveLength(8);
    expect(new Set(await user.all(".atom text")).size).toBe(16);
  });

  test("too strong a pulse is marked, its advice can be typed in, and a list takes formulas", async () => {
    const user = await open();
    await user.fill("#drive-form label:nth-child(3) input", "0, max(0.1, 0.2), 0.2, 0");
    await user.sees("#text", /values: \[ ?0, 0.2, 0.2, 0 ?\]/, "value");
    await user.sees("#verdict", /^Fits/);
    const sequence = JSON.parse(await sequenceOf(user));
    const pulse = sequence.operations.find(({ op }) => op === "pulse");
    const constant = (value) => ({ kind: "constant", duration: 100, value });
    Object.assign(pulse, { amplitude: constant(20), detuning: constant(0) });
    await user.pick("strong.json", JSON.stringify(sequence));
    await user.counts('#drive-picture [aria-description="at fault"]', 1);
    const [, limit] = /at most ([\d.]+\d)/.exec(await user.read("#verdict"));
    await user.fill("#drive-form label:nth-child(3) input", limit);
    await user.sees("#verdict", /^Fits/);
  });

  test("typed text, edits, results and the history outlast settings, examples and reloads", async () => {
    const user = await open();
    await user.click("#as-text summary");
    const typed = `${(await user.read("#text", "value")).replace("x: 3,", "x: 3 + 1 / 5,")}# mine`;
    await user.fill("#text", typed);
    expect((await places(user))[6]).toMatch(/at 3.2, 0/);
    await user.run();
    const typo = typed.replace("ramp", "rump");
    await user.fill("#text", typo);
    await user.fill("#shots", "77");
    await user.page.reload();
    await user.sees("#text-problem", /rump/);
    expect(await user.all("#shots, #text", "value")).toEqual(["77", typo]);
    expect(await user.read("#run", "disabled")).toBe(true);
    await user.counts("#results-body.stale #histogram svg", 1);

    await user.press("#example", "ArrowDown");
    await user.sees("#verdict", /^Fits/);
    await user.press("#example", "ArrowUp");
    expect(await user.read("#text", "value")).toBe(typo);
    for (let step = 0; step < 3; step++) await user.click("#undo");
    expect(await user.all("#shots, #text", "value")).toEqual(["1000", typed]);
    await user.counts("#results-body.stale", 0);
    await user.click("#redo");
    await user.click("#discard-text");
    await user.sees("#verdict", /^Fits/);

    const later = await user.page.browserContext().newPage();
    await later.goto(servers.isolated.url);
    await later.waitForSelector('.atom[aria-label*="3.2"]');
  });

  test("a long run gives its forecast, outlasts an unreadable file, and can be cancelled", async () => {
    const user = await open();
    const square = Array.from({ length: 22 }, (_, k) => [`q${k}`, [1.6 * (k % 5), 1.6 * Math.floor(k / 5)]]);
    await user.pick("large.yaml", programOf(Object.fromEntries(square)));
    await user.page.select("#noise", "all");
    await user.click("#run");
    await user.sees("#run-status", /engine will take about/);
    await user.pick("bad.yaml", programOf({ a: [0, 0] }).replace("constant", "konstant"));
    await user.sees("#notice", /konstant/);
    await user.pick("empty.csv", "");
    await user.counts(".atom", 22);
    await user.sees("#run-status", /^Working/);
    await user.click("#run-cancel");
    await user.sees("#run-status", /Cancelled/);
    await expect.poll(() => user.page.workers().length, { timeout: 30_000 }).toBe(0);
    await user.page.select("#example", "pair");
    await user.run();
  });

  test("links restore the work, released ones too, and never write over later edits", async () => {
    const released = new URL(readFileSync("test/formats/fixtures/playground-link-1.txt", "utf8")).hash;
    const user = await open(servers.plain.url + released);
    await user.sees("#device", "MockDevice", "value");
    await user.page.select("#example", "weighted");
    await user.press(".atom", "ArrowRight");
    await user.page.reload();
    await user.counts(".atom", 8);
    const share = async () => {
      await user.click("#share");
      await user.sees("#notice", /clipboard|Copy/);
      return user.read("#link", "value");
    };
    const link = await share();
    const sequence = await sequenceOf(user);
    await user.pick("pair.csv", "source,target\nfirst,second\n");
    const graphLink = await share();
    await user.page.evaluate((url) => location.assign(url), link);
    await user.sees("#verdict", /AnalogDeviceWithDMM/);
    expect([await user.read("#shots", "value"), await sequenceOf(user)]).toEqual(["70", sequence]);
    await user.page.evaluate((url) => location.assign(url), link.slice(0, -20));
    await user.sees("#notice", /cut short/);
    await user.page.evaluate((url) => location.assign(url), graphLink);
    await user.sees("#graph", /second/);
  });

  test("Run straight after a drop solves the new file, whose ids stay text", async () => {
    const user = await open();
    await user.page.evaluate(() => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File(["source,target\na,<img>\n<img>,c\n"], "<img>.csv"));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
      document.getElementById("run").click();
    });
    await user.sees("#results-heading", "Results of <img>.csv");
    await user.sees("#answer", /: a, c\./);
    await user.sees("#answer-picture", /<img>/);
    await user.counts("img", 0);
  });

  test("the keyboard reaches the receiver, which decodes, names an overload and remembers", async () => {
    const user = await open(servers.plain.url, PHONE);
    await user.press("#array-tab", "ArrowRight");
    await user.fill('[name="symbolCount"]', "8");
    await user.press('[name="symbolCount"]', "Enter");
    await user.sees("#frame-summary", /^0 of 8 symbols wrong/);
    await user.sees("#waveforms", /mV\/m.*nA/);
    await user.counts('#constellation [aria-label="dot"]:last-of-type circle', 8);
    expect(await user.overflow()).toBeLessThanOrEqual(0);
    await user.fill('[name="distance"]', "1");
    await user.counts("#frame.stale", 1);
    for (const power of ["40", "60"]) {
      await user.fill('[name="transmitPowerDbm"]', power);
      await user.click("#send");
      await user.sees("#send-status", new RegExp(`^A power of ${power} dBm at a distance of 1 m overloads`));
    }
    await user.page.reload();
    await user.counts("#frame.stale svg", 2);
    expect(await user.read('[name="transmitPowerDbm"]', "value")).toBe("60");
  });
});

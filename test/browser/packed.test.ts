import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "vite";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { launch, serve, visit } from "./browser.js";

const app = mkdtempSync(join(tmpdir(), "rydkit-app-"));
const warnings = [];
let browser: Awaited<ReturnType<typeof launch>>;

beforeAll(async () => {
  const npm = (args, cwd) => execFileSync("npm", args, { cwd, encoding: "utf8", stdio: "pipe" });
  const tarball = npm(["pack", "--pack-destination", app]).trim().split("\n").at(-1);
  cpSync(new URL("app", import.meta.url), app, { recursive: true });
  writeFileSync(join(app, "package.json"), '{ "private": true, "type": "module" }');
  npm(["install", `./${tarball}`, "--prefer-offline", "--ignore-scripts", "--no-audit", "--no-fund"], app);
  await build({
    root: app,
    configFile: false,
    logLevel: "silent",
    build: { rolldownOptions: { onwarn: ({ message }) => warnings.push(message) } },
  });
  browser = await launch("chromium");
});

afterAll(async () => {
  await browser?.close();
  rmSync(app, { recursive: true, force: true });
});

test("the bundle needs none of Node's modules", () => {
  expect(warnings.filter((message) => /externalized|node:/.test(message))).toEqual([]);
});

test.each([true, false])("the packed library gives the closed forms (isolated: %s)", async (isIsolated) => {
  const server = await serve(join(app, "dist"), { isIsolated });
  onTestFinished(server.close);
  const { page, faults } = await visit(browser, server.url);
  await expect
    .poll(async () => faults[0] ?? page.evaluate("'outcome' in globalThis"), { timeout: 90_000 })
    .toBe(true);
  const { area, results, survival } = await page.evaluate("outcome");
  expect(area).toBeCloseTo(2, 1);
  for (const occupation of results.occupation[0]) expect(occupation).toBeCloseTo(Math.sin(area / 2) ** 2, 4);
  expect(results.engine.threads).toBe(isIsolated ? 2 : 1);
  expect(survival).toBeCloseTo(Math.exp(-1), 6);
  const [bits, count] = (await page.$eval("svg title", (title) => title.textContent)).split(": ");
  expect(results.counts[bits]).toBe(Number(count));
  expect(Number(count)).toBe(Math.max(...Object.values(results.counts)));
  expect(faults).toEqual([]);
});

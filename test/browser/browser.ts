import { existsSync } from "node:fs";
import puppeteer from "puppeteer-core";
import { preview } from "vite";

const ISOLATION = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
};

// No name resolves, so neither the page nor the browser itself can reach beyond this machine.
const BROWSERS = {
  chromium: {
    debian: "chromium",
    browser: "chrome",
    args: [
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      "--no-proxy-server",
      // Containers seldom allow the namespaces that it needs, and only our own pages are opened.
      "--no-sandbox",
    ],
  },
  firefox: {
    debian: "firefox-esr",
    browser: "firefox",
    extraPrefsFirefox: { "network.dns.disabled": true, "network.proxy.type": 0 },
  },
};

export const BROWSER_NAMES = Object.keys(BROWSERS);

export function launch(name) {
  const { debian, ...options } = BROWSERS[name];
  const variable = name.toUpperCase();
  const executablePath = process.env[variable] ?? `/usr/bin/${debian}`;
  if (!existsSync(executablePath)) {
    throw new Error(
      `There is no browser at ${executablePath}. Run "apt-get install ${debian}", or set ${variable}.`,
    );
  }
  return puppeteer.launch({ ...options, executablePath, timeout: 120_000 });
}

/** Serves a built folder on a free loopback port, under the path `base`. */
export async function serve(outDir, { isIsolated, base = "/" }) {
  const server = await preview({
    configFile: false,
    logLevel: "silent",
    base,
    build: { outDir },
    preview: { host: "127.0.0.1", port: 0, headers: isIsolated ? ISOLATION : {} },
  });
  return { url: server.resolvedUrls.local[0], close: () => server.close() };
}

/** A page with storage of its own. `faults` gathers its uncaught errors. */
export async function visit(browser, url, { viewport = { width: 1280, height: 800 }, downloadPath } = {}) {
  const context = await browser.createBrowserContext(
    downloadPath && { downloadBehavior: { policy: "allow", downloadPath } },
  );
  const page = await context.newPage();
  const faults = [];
  // Firefox asks for an icon unbidden, which a report's policy forbids.
  const note = (fault) => fault.includes("favicon.ico") || faults.push(fault);
  page.on("pageerror", (error) => note(error.message));
  page.on("console", (message) => message.type() === "error" && note(message.text()));
  page.setDefaultTimeout(90_000);
  await page.setViewport(viewport);
  await page.goto(url);
  return { page, faults };
}

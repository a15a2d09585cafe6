import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { visit } from "./browser.js";

const PATIENCE = { timeout: 90_000 };

/** What a person does on a page and sees there. The test fails if the page throws. */
export async function userAt(browser, url, options = {}) {
  const folder = mkdtempSync(join(tmpdir(), "rydkit-user-"));
  const { page, faults } = await visit(browser, url, { ...options, downloadPath: folder });
  onTestFinished(async () => {
    await page.browserContext().close();
    rmSync(folder, { recursive: true });
    expect(faults).toEqual([]);
  });
  const all = (selector, property = "textContent") =>
    page.$$eval(selector, (found, name) => found.map((element) => element[name]), property);
  const read = async (selector, property) => (await all(selector, property))[0];
  const user = {
    page,
    all,
    read,
    sees: (selector, pattern, property) =>
      expect.poll(() => read(selector, property), PATIENCE).toMatch(pattern),
    counts: (selector, count) => expect.poll(() => all(selector), PATIENCE).toHaveLength(count),
    async click(selector) {
      await page.$eval(selector, (element) => element.scrollIntoView({ block: "center" }));
      await page.click(selector);
    },
    /** As a paste over the whole field. */
    fill: (selector, text) =>
      page.$eval(
        selector,
        (field, value) => {
          field.focus();
          field.value = value;
          field.dispatchEvent(new Event("input", { bubbles: true }));
        },
        text,
      ),
    async press(selector, key, modifier) {
      await page.$eval(selector, (element) => element.focus());
      if (modifier) await page.keyboard.down(modifier);
      await page.keyboard.press(key);
      if (modifier) await page.keyboard.up(modifier);
    },
    async pick(name, content) {
      writeFileSync(join(folder, name), content);
      await (await page.$("#file")).uploadFile(join(folder, name));
      await user.sees("#notice", name);
    },
    async download(selector, name) {
      const path = join(folder, name);
      rmSync(path, { force: true });
      await user.click(selector);
      // Firefox makes an empty file first.
      await expect.poll(() => existsSync(path) && readFileSync(path).length > 0, PATIENCE).toBe(true);
      return readFileSync(path, "utf8");
    },
    async run() {
      await user.click("#run");
      await user.sees("#run-status", /^(?!Working|$)/);
      expect(await read("#run-status")).toBe("Done.");
    },
    overflow: () => page.evaluate("document.documentElement.scrollWidth - innerWidth"),
    /** In pixels on the screen, of the pictures' text that is shown. */
    smallestText: () =>
      page.$$eval("svg text", (texts) =>
        Math.min(
          ...texts
            .filter((text) => text.getBoundingClientRect().width > 0)
            .map(
              (text) =>
                Number.parseFloat(getComputedStyle(text).fontSize) * text.ownerSVGElement.getScreenCTM().a,
            ),
        ),
      ),
  };
  return user;
}

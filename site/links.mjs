import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

/** Every link or source in a folder's pages whose file or anchor is missing. Other hosts are not asked. */
export function brokenLinks(folder) {
  const pages = new Map(
    readdirSync(folder, { recursive: true })
      .filter((file) => file.endsWith(".html"))
      .map((file) => [join(folder, file), readFileSync(join(folder, file), "utf8")]),
  );
  return [...pages].flatMap(([page, html]) => {
    const links = new Set(Array.from(html.matchAll(/<[^<>]* (?:href|src)="(.*?)"/g), ([, link]) => link));
    const broken = [...links].filter((link) => {
      const url = new URL(link, pathToFileURL(page));
      if (url.protocol !== "file:") return false;
      const target = fileURLToPath(url);
      if (!pages.has(target)) return !existsSync(target);
      return url.hash !== "" && !pages.get(target).includes(` id="${decodeURIComponent(url.hash.slice(1))}"`);
    });
    return broken.map((link) => `${page}: ${link}`);
  });
}

// A scratch folder in which to run erec, and Chromium to open what it writes.
//
// EREC names the binary (default: target/debug/erec), and CHROMIUM the browser (default: from PATH).

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

export const repo = fileURLToPath(new URL("../../..", import.meta.url));

const binary = resolve(repo, process.env.EREC ?? join(process.env.CARGO_TARGET_DIR ?? "target", "debug/erec"));
const scratch = mkdtempSync(join(tmpdir(), "erec-browser-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

/** Runs erec in the top folder of the repository, and returns what it printed. */
export function erec(...args) {
  return execFileSync(binary, args, { cwd: repo, encoding: "utf8" });
}

/** The path of a scratch file, which is written if there is text for it. */
export function scratchFile(name, text) {
  const path = join(scratch, name);
  if (text !== undefined) writeFileSync(path, text);
  return path;
}

function findChromium() {
  const folders = process.env.PATH.split(delimiter);
  const paths = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) => folders.map((it) => join(it, name)));
  return process.env.CHROMIUM ?? paths.find(existsSync) ?? assert.fail("install chromium, or set CHROMIUM");
}

export function launch() {
  return chromium.launch({ executablePath: findChromium(), args: ["--disable-gpu", "--disable-quic"] });
}

/**
 * Opens a file with the network off and hands the page to `use`. Fails if the page
 * throws, logs an error, opens a dialog or asks for anything but itself.
 */
export async function withPage(browser, file, { fragment = "", ...options }, use) {
  const context = await browser.newContext({ offline: true, viewport: { width: 1280, height: 800 }, ...options });
  const [page, url, faults] = [await context.newPage(), pathToFileURL(file).href, []];
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("request", (request) => request.url().startsWith(url) || faults.push(`asked for ${request.url()}`));
  page.on("dialog", (dialog) => faults.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
  try {
    await page.goto(url + fragment);
    await use(page);
  } finally {
    await context.close();
    assert.deepEqual(faults, []);
  }
}

/** Waits until what has been asked for is drawn. */
export function painted(page) {
  return page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
}

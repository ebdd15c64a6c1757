// Makes docs/datafill/report.png: `node tools/browser/screenshot.js`, after `cargo build`.

import { join } from "node:path";
import { erec, launch, painted, repo, scratchFile, withPage } from "./tests/support.js";

const [file, browser] = [scratchFile("junction.html"), await launch()];
erec("report", "gcr-data/junction", "--out", file);
await withPage(browser, file, { viewport: { width: 1200, height: 720 } }, async (page) => {
  await page.getByRole("link", { name: /^sector \d in/ }).click();
  await page.locator("#alerted").waitFor();
  await painted(page);
  await page.screenshot({ path: join(repo, "docs/datafill/report.png") });
});
await browser.close();

// The page of `erec bench --html`.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { erec, launch, repo, scratchFile, withPage } from "./support.js";

const NAME = `<b>Köln</b> & "Hbf"`;

test("the page of a bench", async (t) => {
  const table2 = readFileSync(join(repo, "gcr-data/o3151/datafill.toml"), "utf8");
  const datafill = scratchFile("<i>.toml", `${table2}\n[[cell]]\nid = "9-9"\nname = '${NAME}'\n`);
  const file = scratchFile("bench.html");
  const flags = ["--seconds", "0.5", "--threads", "1,2", "--compare", "--json", "--html", file];
  const results = JSON.parse(erec("bench", datafill, ...flags));
  const browser = await launch();
  t.after(() => browser.close());

  await t.test("names the command and the hardware, and holds the results", () =>
    withPage(browser, file, {}, async (page) => {
      const run = await page.locator("#run").textContent();
      for (const text of [results.command, results.machine.system]) assert.ok(run.includes(text), text);
      assert.match(await page.locator("#eirene").textContent(), /not the radio's/);
      assert.equal(await page.locator("#baselines tbody tr").count(), Object.keys(results.whole_call_ns).length);
      assert.deepEqual(JSON.parse(await page.locator("#page-data").textContent()), results);
    }),
  );

  await t.test("keeps users' text as text", () =>
    withPage(browser, file, {}, async (page) => {
      assert.equal(await page.locator("h1").textContent(), `Capacity of ${datafill}`);
      assert.equal(await page.locator("#channels tbody th").last().textContent(), `9-9 ${NAME}`);
    }),
  );

  await t.test("draws each plot inside its picture, and bars to scale", () =>
    withPage(browser, file, {}, async (page) => {
      const inside = await page.locator("svg").evaluateAll((pictures) =>
        pictures.map((picture) => {
          const { x, y, width, height } = picture.getBBox();
          return x >= 0 && y >= 0 && x + width <= 520 && y + height <= 260;
        }),
      );
      assert.deepEqual(inside, [true, true, true, true]);
      const bars = await page.locator("#throughput rect").evaluateAll((all) => all.map((it) => it.getBBox().height));
      const rates = results.throughput.map((it) => it.calls_per_s);
      const scale = Math.max(...bars) / Math.max(...rates);
      rates.forEach((rate, index) => assert.ok(Math.abs(rate * scale - bars[index]) < 0.5));
      // A trial with too few calls has no p99.9 to draw.
      const measured = results.budget.trials.filter((it) => it.p99_9_ns !== null);
      assert.equal(await page.locator("#budget .series-1 circle").count(), measured.length);
    }),
  );

  await t.test("fits a phone", () =>
    withPage(browser, file, { viewport: { width: 380, height: 700 } }, async (page) => {
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 380);
    }),
  );
});

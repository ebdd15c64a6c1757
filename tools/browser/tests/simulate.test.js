// The page of `erec simulate --html`.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { erec, launch, painted, repo, scratchFile, withPage } from "./support.js";

const NAME = `</script><b>K&"ö`;
const DATAFILL = `datafill = ${JSON.stringify(join(repo, "scenarios/datafill/frmcs.toml"))}\n`;

function simulate(scenario, name) {
  const file = scratchFile(name);
  return { file, run: JSON.parse(erec("simulate", scenario, "--json", "--html", file)) };
}

const labels = (page) => page.locator("#chart .label").allTextContents();
const box = (page, selector) => page.locator(selector).first().boundingBox();

test("the page of a simulation", async (t) => {
  const { file, run } = simulate("scenarios/frmcs-from-gsmr.toml", "link.html");
  const browser = await launch();
  t.after(() => browser.close());

  await t.test("shows the calls, and draws them to scale", () =>
    withPage(browser, file, {}, async (page) => {
      assert.deepEqual(await page.locator("#calls code").allTextContents(), ["10010299", "FRMCS valley"]);
      assert.match(await page.locator("#verdict").textContent(), /Every expectation holds/);
      assert.deepEqual(await page.locator("#timeline .started text").allTextContents(), ["started 10010299"]);
      const [whole, call] = [await box(page, "#timeline .cell rect"), await box(page, "#timeline .running rect")];
      const { started_ms: from, ended_ms: to } = run.calls[0];
      assert.ok(Math.abs(call.x - whole.x - (whole.width * from) / run.ended_ms) < 2);
      assert.ok(Math.abs(call.width - (whole.width * (to - from)) / run.ended_ms) < 2);
      await page.mouse.move(call.x - 2, call.y + 5);
      await page.mouse.down();
      await page.mouse.move(call.x + call.width + 2, call.y + 5);
      await page.mouse.up();
      assert.ok((await box(page, "#timeline .running rect")).width > whole.width * 0.97);
    }),
  );

  await t.test("finds a message, and shows its octets", () =>
    withPage(browser, file, {}, async (page) => {
      await page.locator("#find-step").fill("immediate setup");
      assert.deepEqual(await labels(page), ["IMMEDIATE SETUP 2 299"]);
      await page.locator("#chart").press("ArrowDown");
      assert.match(await page.locator("#detail").textContent(), /10 s · Veteran → MSC, arrives at 10.1 s · cell 1-2/);
      assert.match(await page.locator("#detail code").textContent(), /^([0-9a-f]{2} ){10}/);
      await page.locator("#find-step").fill("records");
      assert.deepEqual(await labels(page), []);
      await page.getByLabel("Recorder").check();
      await page.locator("#train").selectOption("Veteran");
      assert.deepEqual(await labels(page), run.trains[0].recorder.map((it) => `records ${it.event}`));
    }),
  );

  await t.test("replaces its own page, and no other file", () => {
    simulate("scenarios/frmcs-from-gsmr.toml", "link.html");
    const notes = scratchFile("notes.html", "mine");
    assert.throws(() => simulate("scenarios/frmcs-from-gsmr.toml", "notes.html"), { status: 2 });
    assert.equal(readFileSync(notes, "utf8"), "mine");
  });

  await t.test("fits a phone", () =>
    withPage(browser, file, { viewport: { width: 380, height: 700 } }, async (page) => {
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 380);
    }),
  );

  await t.test("keeps users' names as text", () => {
    const text = `${DATAFILL}title = '${NAME}'
      train = [{ name = '${NAME}', cell = "1-1" }]
      event = [{ at = 1, train = '${NAME}', do = "emergency" }]`;
    return withPage(browser, simulate(scratchFile("names.toml", text), "names.html").file, {}, async (page) => {
      await page.locator("#calls button").click();
      for (const place of ["h1", "#calls", "#timeline", "#chart .head", "#train"]) {
        assert.ok((await page.locator(place).textContent()).includes(NAME), place);
      }
      assert.equal(await page.locator("b").count(), 0);
    });
  });

  await t.test("shows a run in which nothing happens", () =>
    withPage(browser, simulate(scratchFile("empty.toml", DATAFILL), "empty.html").file, {}, async (page) => {
      assert.match(await page.locator("main").textContent(), /No call was set up/);
    }),
  );

  await t.test("draws only what is in view of a long run, and reaches its end", () => {
    const trains = Array.from({ length: 300 }, (_, it) => `{ name = "T${it}", cell = "1-2" }`);
    const events = Array.from({ length: 12 }, (_, it) => {
      return `{ at = ${it * 100}, train = "T0", do = "${it % 2 ? "end" : "emergency"}" }`;
    });
    const text = `${DATAFILL}train = [${trains}]\nevent = [${events}]`;
    return withPage(browser, simulate(scratchFile("long.toml", text), "long.html").file, {}, async (page) => {
      assert.match(await page.locator("#shown").textContent(), /^\d\d,\d\d\d of/);
      assert.match(await page.locator("#chart .head").textContent(), /^300 trains/);
      assert.equal(await page.locator("#timeline .lane").first().locator(".running").count(), 6);
      assert.equal(await page.getByLabel("Repeats").count(), 0);
      await page.locator(".pane").evaluateAll((panes) => panes.forEach((it) => (it.scrollTop = it.scrollHeight)));
      await painted(page);
      assert.match(await page.locator("#timeline .name").last().textContent(), /^T299/);
      assert.match((await labels(page)).at(-1), /has confirmed 10010299/);
      assert.ok((await page.locator(".pane *").count()) < 2000);
      await page.locator("#timeline .joined").last().click();
      assert.equal(await page.locator("#train").inputValue(), "299");
      assert.equal(await page.locator("#chart .chosen").count(), 1);
    });
  });
});

// The page of `erec report`, used as a person would use it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { erec, launch, painted, repo, scratchFile, withPage } from "./support.js";

const TABLE_2 = readFileSync(join(repo, "gcr-data/o3151/datafill.toml"), "utf8");
const FORK = readFileSync(join(repo, "tools/workbench/tests/workbench/report-fork.toml"), "utf8");

function report(text) {
  const file = scratchFile("report.html");
  erec("report", scratchFile("datafill.toml", text), "--out", file);
  return file;
}

const texts = (page, selector) => page.locator(selector).allTextContents();
const shows = (page, selector, text) => page.locator(selector).getByText(text, { exact: true }).first().waitFor();

async function search(page, query) {
  await page.keyboard.press("/");
  await page.keyboard.type(query);
  await page.keyboard.press("Enter");
}

/** The box, on the screen, around the map's pixels in the colour of an alerted cell. */
async function alertedBox(page) {
  await painted(page);
  return page.locator("#map").evaluate((canvas) => {
    const colour = parseInt(getComputedStyle(canvas).getPropertyValue("--bad").slice(1), 16);
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const [xs, ys, corner] = [[], [], canvas.getBoundingClientRect()];
    for (let at = 0; at < data.length; at += 4) {
      if (((data[at] << 16) | (data[at + 1] << 8) | data[at + 2]) !== colour || data[at + 3] < 255) continue;
      xs.push(corner.x + ((at / 4) % canvas.width));
      ys.push(corner.y + Math.floor(at / 4 / canvas.width));
    }
    const left = Math.min(...xs);
    return { left, width: Math.max(...xs) - left, leftY: ys[xs.indexOf(left)] };
  });
}

/** The texts that the map writes after a key is pressed. */
async function labelsAfter(page, key) {
  await painted(page);
  await page.locator("#map").evaluate((canvas) => {
    const pen = canvas.getContext("2d");
    window.written = [];
    pen.fillText = (text) => window.written.push(text);
  });
  await page.keyboard.press(key);
  await painted(page);
  return page.evaluate(() => window.written);
}

/** One call to `count` cells a few metres apart, and a cell far away. */
function crowd(count) {
  const ids = Array.from({ length: count }, (_, cell) => `1-${cell}`);
  const cells = ids.map((id, cell) => `[[cell]]\nid = "${id}"\nname = "Platform ${cell}"\nlat = ${50 + cell / 1e4}\nlon = 7`);
  const call = `[[call]]\narea = "10000"\ngroup = 299\norigins = ["1-0"]\ncells = ${JSON.stringify(ids)}`;
  return ["[network]\nmcc = 204\nmnc = 21", ...cells, '[[cell]]\nid = "2-1"\nlat = 54\nlon = 10', call].join("\n");
}

/** 5,000 cells on a grid, and 20,000 calls. */
function national() {
  const [width, count] = [100, 5000];
  const list = (cells) => JSON.stringify(cells.filter((cell) => cell >= 0 && cell < count).map((cell) => `1-${cell}`));
  const tables = ['[network]\nmcc = 204\nmnc = 21\n[[dispatcher]]\nname = "D"\nnumber = 71'];
  for (let cell = 0; cell < count; cell++) {
    const [along, across] = [[cell - 1, cell + 1], [cell - width, cell + width]];
    const [lat, lon, all] = [50 + Math.floor(cell / width) / 20, (cell % width) / 12, [...along, ...across]];
    tables.push(`[[cell]]\nid = "1-${cell}"\nname = "Halt ${cell}"\nlat = ${lat}\nlon = ${lon}\nneighbours = ${list(all)}`);
    for (const [group, sector, cells] of [[299, 0, all], [299, 1, along], [299, 2, across], [599, 0, all]]) {
      tables.push(`[[call]]\narea = "${1000 + cell}${sector}"\ngroup = ${group}\nsector = ${sector}`);
      tables.push(`origins = ${list([cell])}\ncells = ${list([cell, ...cells])}\ndispatchers = ["D"]`);
    }
  }
  return tables.join("\n");
}

test("erec report", async (t) => {
  const browser = await launch();
  const on = (name, text, options, use) => t.test(name, () => withPage(browser, report(text), options, use));

  await on("gives the answers of O-3151 table 2, with the steps", TABLE_2, {}, async (page) => {
    const [none, fallback] = ["Sector 8: no entry", "Sector 0, the default"];
    for (const [cell, dial, result, cells, dispatchers, steps] of [
      ["1-2", 299, "10020299", ["1-1", "1-2", "1-3", "1-5"], ["D1", "D2"], [`${fallback}: found`]],
      ["1-2", 8299, "10028299", ["1-1", "1-2", "1-5"], ["D2"], ["Sector 8: found"]],
      ["1-3", 8299, "10030299", ["1-2", "1-3", "1-4"], ["D1", "D2"], [none, `${fallback}: found`]],
      ["1-4", 8299, "10031299", ["1-3", "1-4", "1-6"], ["D1"], [none, `${fallback}: no entry`, "Plain entry: found"]],
      ["1-5", 8299, "refused", [], [], [none, `${fallback}: no entry`, "Plain entry: no entry"]],
    ]) {
      await page.evaluate((hash) => (location.hash = hash), `cell=${cell}&dial=${dial}`);
      await shows(page, ".verdict", `${dial} → ${result}`);
      assert.deepEqual(await texts(page, "#alerted a"), cells);
      assert.deepEqual(await texts(page, "#dispatchers a"), dispatchers);
      assert.deepEqual(await texts(page, "#steps li"), steps);
    }
  });

  const ciphered = `${TABLE_2}
[[bsc]]\nname = "B"\naddress = "0.23.3"
[[cell]]\nid = "9-9"\nbsc = "B"
[[call]]\ngroup = 200\norigins = ["9-9"]\ncells = ["9-9"]\ncipher = "a5/3"`;
  await on("shows a call's channel and a BSC's address", ciphered, { fragment: "#cell=9-9&dial=200" }, async (page) => {
    await shows(page, "#cell", "0.23.3");
    await shows(page, "#attributes", "a5/3");
    await page.evaluate(() => (location.hash = "reference=10027299"));
    await shows(page, "#attributes", "none");
  });

  await on("compares eREC with REC, and keeps the selection", TABLE_2, { fragment: "#cell=1-2" }, async (page) => {
    await page.click("#sector-7");
    await shows(page, "#comparison", "Against the REC area: 25% smaller");
    await page.reload();
    assert.deepEqual(await texts(page, "#spared a"), ["1-5"]);
    await page.click("#tab-sizes");
    await shows(page, "#panel", "eREC against REC: 12% smaller");
    assert.deepEqual((await texts(page, "tbody td")).slice(0, 4), ["10027299", "1-2", "3 of 4", "25% smaller"]);
    await page.click("#order");
    assert.equal((await texts(page, "tbody td"))[3], "same size");
    await page.goBack();
    await shows(page, ".verdict", "7299 → 10027299");
  });

  await on("picks, pans and zooms with the mouse", TABLE_2, { fragment: "#cell=1-2" }, async (page) => {
    const before = await alertedBox(page);
    await page.mouse.move(400, 200);
    await page.mouse.down();
    await page.mouse.move(450, 200);
    await page.mouse.up();
    assert.ok(Math.abs((await alertedBox(page)).left - before.left - 50) <= 1);
    await page.click("#zoom-out");
    const after = await alertedBox(page);
    assert.ok(after.width < 0.7 * before.width);
    await page.mouse.click(after.left + 5, after.leftY);
    await shows(page, ".verdict", "299 → 10010299");
  });

  await on("works from the keyboard alone", TABLE_2, {}, async (page) => {
    await search(page, "10017");
    await shows(page, ".verdict", "7299 → 10017299");
    await page.keyboard.press("ArrowRight");
    await shows(page, ".verdict", "7299 → 10027299");
    await page.keyboard.press("8");
    await shows(page, ".verdict", "8299 → 10028299");
    await page.locator("#sector-0").press("Enter");
    await shows(page, ".verdict", "299 → 10020299");
    assert.equal(await page.evaluate(() => document.activeElement.id), "sector-0");
    await page.keyboard.press("Escape");
    await shows(page, "#panel", "Who hears the call?");
  });

  const waiver = '[[waive]]\ncode = "no-emergency-call"\ncell = "1-6"\nreason = "No track here."';
  await on("lists the findings of erec check", `${TABLE_2}\n${waiver}`, { fragment: "#cell=1-4" }, async (page) => {
    await shows(page, ".verdict", "▲ deaf-train: see the findings below.");
    await shows(page, "#findings", "deaf-train");
    await page.click("#tab-findings");
    await shows(page, ".waived", "Waived: No track here.");
    await shows(page, "#tabs", "Findings (3)");
    const listed = await texts(page, ".finding:not(.waived) > a");
    assert.deepEqual(listed, ["no-emergency-call", "no-emergency-call", "deaf-train"]);
    await page.locator(".finding").getByRole("link", { name: "deaf-train" }).first().click();
    await shows(page, "#legend", "In the finding");
  });

  await on("says which lines each sector serves, and where they join", FORK, { fragment: "#cell=1-2&dial=2299" }, async (page) => {
    await shows(page, "#serves", "Sector 2 serves");
    assert.deepEqual(await texts(page, "#serves a"), ["Branch"]);
    assert.deepEqual(await texts(page, "#sectors a"), ["Sector 1", "Main", "Sector 2", "Branch", "Main", "Sector 3", "Metro"]);
    assert.deepEqual(await texts(page, "#sectors .also a"), ["Main"]);
    assert.deepEqual(await texts(page, "#junctions a"), ["Main", "Branch"]);
    await shows(page, "#legend", "Junction");
    await shows(page, ".verdict", "It reaches every train at risk.");
    await page.keyboard.press("4");
    await shows(page, "#serves", "No line here dials sector 4.");
    assert.equal(await page.locator("#unchecked, #synthetic, #missed").count(), 0);
  });

  await on("marks the trains at risk that a call misses", FORK, {}, async (page) => {
    await page.locator("#unsafe").getByRole("link", { name: "1299 in 1-2 Fork" }).click();
    await shows(page, ".verdict", "✕ It misses trains at risk in 2 cells.");
    await shows(page, "#missed", "For a caller on line Main");
    const causes = ["The area lacks their cell", "They do not have the call's sector", "No controller of their cell is called"];
    assert.deepEqual(await texts(page, "#missed b"), causes);
    const hill = "1-4 Hill: line Branch";
    assert.deepEqual(await texts(page, "#missed li"), [hill, "1-2 Fork: line Branch, with sector 2", hill]);
    assert.deepEqual(await texts(page, "[data-missed]"), ["1"]);
    assert.deepEqual(await texts(page, "#spared a"), []);
    await shows(page, "#legend", "Train at risk missed");
  });

  await on("has a key for the lines", FORK, { fragment: "#cell=1-4" }, async (page) => {
    await page.keyboard.press("a");
    await painted(page);
    assert.deepEqual(await texts(page, "#line-key a"), ["Branch", "Main", "Metro"]);
    const colours = await page.locator("#line-key i").evaluateAll((all) => all.map((it) => getComputedStyle(it).backgroundColor));
    assert.equal(new Set(colours).size, 3);
    await page.locator("#line-key").getByRole("link", { name: "Metro" }).click();
    await shows(page, "h2", "Line Metro");
  });

  const vague = FORK.replace(/ line_sectors = {.*?},/, "");
  await on("says what is guessed and not checked", vague, { fragment: "#cell=1-2&dial=1299" }, async (page) => {
    await shows(page, "#serves", "Sector 1 is guessed to serve");
    await shows(page, "#sectors", "The cell has no line_sectors, so the digits are a guess from the areas.");
    await page.click("#sector-0");
    await page.getByRole("link", { name: "not all could be checked" }).click();
    assert.match(await page.locator("#unchecked li").textContent(), /line_sectors is missing in 1-2/);
  });

  await on("labels every alerted cell of a crowd", crowd(30), { fragment: "#cell=1-0" }, async (page) => {
    for (const key of ["f", "a"]) {
      const names = (await labelsAfter(page, key)).filter((text) => text.startsWith("Platform"));
      assert.equal(new Set(names).size, 30);
    }
    assert.ok(await page.locator("#unlabelled").isHidden());
  });

  await on("says when alerted cells are too many to label", crowd(300), { fragment: "#cell=1-0" }, async (page) => {
    await page.keyboard.press("a");
    await shows(page, "#unlabelled", "No room to name 300 alerted cells: zoom in.");
  });

  const rules = `
    [[call]]\ngroup = 200\norigins = ["1-1"]\ncells = ["1-1"]
    [[call]]\ngroup = 200\nservice = "vbs"\norigins = []\ncells = ["1-6"]
    [[rule]]\nname = "quiet"\nwhen = { groups = [200] }\nthen = { bar = true }
    [[rule]]\nname = "guests"\nwhen = { imsi = "roaming" }\nthen = { add_dispatchers = ["D2"] }
    [[rule]]\nname = "anyone"\nwhen = { subscriber = "unknown" }\nthen = { admit = true }`;
  await on("shows what rules do", TABLE_2 + rules, { fragment: "#cell=1-1&dial=7299" }, async (page) => {
    assert.deepEqual(await texts(page, "#dispatchers a"), ["D1"]);
    await page.click("#caller-roaming");
    await shows(page, "#dispatchers", "D2");
    await page.click("#caller-not_subscribed");
    await shows(page, ".verdict", "7299 → refused");
    await page.click("#caller-unknown");
    await shows(page, ".verdict", "A rule admits this caller, whom the VLR would refuse.");
    await page.click("#caller-home");
    await page.locator("#caller-home[aria-current]").waitFor();
    await page.click("#group-200");
    await shows(page, ".verdict", "A rule bars the call. Nobody is alerted.");
    await page.fill("#search", "200");
    await page.getByRole("option", { name: "broadcast" }).click();
    await shows(page, "#alerted", "1-6");
  });

  const markup = "</script><img src=x onerror=alert(1)><!-- &amp; #%";
  const named = TABLE_2.replaceAll('"D1"', `"${markup}"`)
    .replace('id = "1-2"', `id = "1-2"\nname = "${markup}"\nlines = ["${markup}"]`)
    .replace('id = "1-3"', 'id = "1-3"\nname = "Köln Süd"');
  await on("keeps names as text", named, {}, async (page) => {
    await search(page, "koln");
    await shows(page, "h2", "1-3 Köln Süd");
    for (const [kind, title] of [["cell", `1-2 ${markup}`], ["line", `Line ${markup}`], ["dispatcher", markup]]) {
      await page.fill("#search", "onerror");
      await page.getByRole("option", { name: kind }).click();
      await shows(page, "h2", title);
    }
    assert.equal(await page.locator("img").count(), 0);
  });

  const fragment = "#cell=9-9&dial=x&tab=constructor&finding=-1&caller=%";
  await on("says what a fragment names in vain", TABLE_2, { fragment }, (page) =>
    shows(page, "#panel", "This datafill has no cell 9-9."),
  );

  const phone = { viewport: { width: 340, height: 640 }, colorScheme: "dark", hasTouch: true, fragment: "#cell=1-2" };
  await on("fits a phone", named, phone, async (page) => {
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 340);
    const { left, leftY } = await alertedBox(page);
    await page.touchscreen.tap(left + 4, leftY);
    await shows(page, "h2", "1-1");
  });

  await on("stays small in the browser at national size", national(), {}, async (page) => {
    await search(page, "halt 2550");
    await shows(page, "h2", "1-2550 Halt 2550");
    await page.keyboard.press("2");
    await shows(page, "#comparison", "Against the REC area: 40% smaller");
    await page.keyboard.press("ArrowUp");
    await shows(page, ".verdict", "2299 → 36502299");
    for (const tab of ["findings", "sizes"]) {
      await page.click(`#tab-${tab}`);
      await page.locator(`#tab-${tab}[aria-current]`).waitFor();
      assert.ok((await page.locator("*").count()) < 2000);
    }
    await shows(page, "#bands", "10,000 eREC areas");
    await page.click("#pairs .more");
    assert.equal(await page.locator("tbody tr").count(), 250);
  });

  await browser.close();
});

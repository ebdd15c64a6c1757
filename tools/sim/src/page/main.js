// Joins the calls, the timeline and the chart.

import { byId, pageData } from "../../../page/src/page.js";
import { Chart } from "./chart.js";
import { Timeline } from "./timeline.js";

const data = /** @type {import("./draw.js").Data} */ (pageData());
const chart = new Chart(data, (at) => timeline.mark(at));
const timeline = new Timeline(data, goTo);

/**
 * @param {number} at
 * @param {number | null} train
 */
function goTo(at, train) {
  chart.goTo(at, train);
  byId("messages", HTMLElement).scrollIntoView({ block: "nearest" });
}

for (const button of document.querySelectorAll("[data-at]")) {
  button.addEventListener("click", () => goTo(Number(button.getAttribute("data-at")), null));
}

addEventListener("resize", () => {
  timeline.layOut();
  chart.layOut();
});

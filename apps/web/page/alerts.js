// The list of past alerts, newest first.
import { element, find } from "./dom.js";
import * as format from "./format.js";
import { pointOf } from "./geo.js";

const MOST_ROWS = 1000; // so that a page left open for months stays small

export function clearAlerts() {
  find("#alerts").replaceChildren();
  find("#no-alerts").hidden = false;
}

/** @param {Alert} alert */
export function putAlert(alert) {
  const point = pointOf(alert);
  const row = element("li");
  row.className = alert.category;
  row.append(
    element("strong", format.join([format.heading(alert), format.words(alert.event), alert.doubtful && "DOUBTFUL"])),
    element("span", format.time(alert.time) ?? "Time unknown"),
    element("code", format.hexId(alert.hex_id)),
    element("span", point ? format.join([format.degrees(point), format.uncertainty(alert)], " ") : "No position"),
  );
  const list = find("#alerts");
  list.prepend(row);
  list.children[MOST_ROWS]?.remove();
  find("#no-alerts").hidden = true;
}

// The list of past alerts, newest first.
import { element, find } from "./dom.js";
import * as format from "./format.js";
import { pointOf } from "./geo.js";
import { evidenceText, placeLines } from "./location.js";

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
  const { location } = alert;
  if (location) {
    const words = [location.text, ...placeLines(location), evidenceText(alert, format.time(location.time))];
    const note = row.appendChild(element("span", format.join(words, ". ")));
    note.className = location.agrees_with_position === false ? "computed warning" : "computed";
  }
  const list = find("#alerts");
  list.prepend(row);
  list.children[MOST_ROWS]?.remove();
  find("#no-alerts").hidden = true;
}

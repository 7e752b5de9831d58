// The check of a self-test, on its beacon's card.
import { element, find, setText } from "./dom.js";
import * as format from "./format.js";

/** @param {Verdict} verdict */
function verdictText(verdict) {
  const text = format.words(verdict);
  return verdict === "fail" || verdict === "inconclusive" ? text.toUpperCase() : text;
}

/**
 * @param {Judged} judged
 * @param {Phrase} found
 * @param {Phrase} limit
 * @param {Phrase} note
 */
function row({ label, clause, verdict }, found, limit, note) {
  const line = element("tr");
  line.className = verdict;
  const [name, value] = [element("td", label), element("td", found || "")];
  name.append(element("span", verdictText(verdict)), element("small", clause ?? ""));
  value.append(element("small", limit ? `Limit: ${limit}` : ""), element("small", note || ""));
  line.append(name, value);
  return line;
}

/**
 * @param {HTMLElement} node
 * @param {Check | undefined} check
 */
export function showCheck(node, check) {
  node.hidden = !check;
  if (!check) return;
  const readings = Object.values({ ...check.measurements, ...check.not_measured });
  const findings = Object.values(check.checks);
  const causes = [...readings, ...findings].filter(({ verdict }) => verdict === check.verdict);
  const heading = find(".verdict", node);
  heading.className = `verdict ${check.verdict}`;
  heading.textContent = `Beacon check: ${check.verdict.toUpperCase()}`;
  setText(
    find(".causes", node),
    check.verdict === "pass" ? null : format.join(causes.map(({ label }) => label)),
  );
  setText(find(".advice", node), check.setup.advice);
  setText(find(".checked", node), check.time && `Of the burst at ${format.time(check.time)}.`);
  find("a", node).hidden = check.restored;
  find("a", node).setAttribute("href", `reports/${encodeURIComponent(check.hex_id)}`);
  find("tbody", node).replaceChildren(
    ...readings.map((item) => row(item, item.value_text, item.limit_text, item.note)),
    ...findings.map((item) => row(item, item.text, null, null)),
  );
}

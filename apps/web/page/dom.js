// Text from the receiver reaches the page only as text nodes, never as markup.

/**
 * @param {string} selector
 * @param {ParentNode} parent
 */
export function find(selector, parent = document) {
  const node = parent.querySelector(selector);
  if (!node) throw new Error(`the page has no ${selector}`);
  return /** @type {HTMLElement} */ (node);
}

/**
 * @param {string} tag
 * @param {string} text
 */
export function element(tag, text = "") {
  const node = document.createElement(tag);
  node.textContent = text;
  return node;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {string} text
 */
export function svgElement(tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    node.setAttribute(name, `${value}`);
  }
  node.textContent = text;
  return node;
}

/**
 * Hides the node when there is no text. Text that has not changed keeps its selection.
 * @param {HTMLElement} node
 * @param {string | null} text
 */
export function setText(node, text) {
  node.hidden = !text;
  if (node.textContent !== (text ?? "")) {
    node.textContent = text;
  }
}

/**
 * A line can then break only between the phrases.
 * @param {HTMLElement} node
 * @param {Phrase[]} phrases
 */
export function setPhrases(node, phrases) {
  const known = phrases.flatMap((text) => text || []);
  node.hidden = known.length === 0;
  if (node.textContent === known.join(" ")) return;
  const spans = known.map((text) => Object.assign(element("span", text), { className: "phrase" }));
  node.replaceChildren(...spans.flatMap((span) => [" ", span]).slice(1));
}

/**
 * Fills a <dl>, leaving out the terms that have no value.
 * @param {HTMLElement} list
 * @param {Record<string, Phrase>} terms
 */
export function setTerms(list, terms) {
  list.replaceChildren(
    ...Object.entries(terms).flatMap(([term, value]) =>
      value ? [element("dt", term), element("dd", value)] : [],
    ),
  );
}

/**
 * Makes a function that has `draw` run soon, and only once for many calls.
 * @param {() => void} draw
 * @param {(run: () => void) => unknown} schedule
 */
export function soon(draw, schedule = requestAnimationFrame) {
  let isPending = false;
  return () => {
    if (isPending) return;
    isPending = true;
    schedule(() => {
      isPending = false;
      draw();
    });
  };
}

/**
 * Brings its top to just under the bars, which stay in place and vary in height.
 * @param {HTMLElement} node
 */
export function scrollUnderBars(node) {
  const marginPx = 8;
  scrollBy(0, node.getBoundingClientRect().top - find(".top").getBoundingClientRect().bottom - marginPx);
}

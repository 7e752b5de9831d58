// Text from the receiver reaches the page only as text nodes, never as markup.

export function element(tag, text = "") {
  const node = document.createElement(tag);
  node.textContent = text;
  return node;
}

export function svgElement(tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    node.setAttribute(name, value);
  }
  node.textContent = text;
  return node;
}

// Hides the node when there is no text. Text that has not changed keeps its selection.
export function setText(node, text) {
  node.hidden = !text;
  if (node.textContent !== (text ?? "")) {
    node.textContent = text;
  }
}

// A line can then break only between the phrases.
export function setPhrases(node, phrases) {
  const known = phrases.filter(Boolean);
  if (node.textContent === known.join(" ")) return;
  const spans = known.map((text) => Object.assign(element("span", text), { className: "phrase" }));
  node.replaceChildren(...spans.flatMap((span) => [" ", span]).slice(1));
}

// Fills a <dl>, leaving out the terms that have no value.
export function setTerms(list, terms) {
  const known = Object.entries(terms).filter(([, value]) => value);
  list.replaceChildren(
    ...known.flatMap(([term, value]) => [element("dt", term), element("dd", value)]),
  );
}

// navigator.clipboard exists only on loopback and HTTPS, and a phone has neither.
export async function copyText(node) {
  getSelection().selectAllChildren(node);
  try {
    await navigator.clipboard.writeText(node.textContent);
    return true;
  } catch {
    return document.execCommand("copy");
  }
}

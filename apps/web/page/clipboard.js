// Copying text, and saying whether it worked.
import { element } from "./dom.js";

const OUTCOME_SHOWN_MS = 2000;

/**
 * navigator.clipboard exists only on loopback and HTTPS, and a phone may have neither.
 * @param {string} text
 */
export async function copyText(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    const holder = document.body.appendChild(element("pre", text));
    holder.className = "unseen";
    getSelection()?.selectAllChildren(holder);
    const isCopied = document.execCommand("copy");
    holder.remove();
    return isCopied;
  }
}

/**
 * @param {HTMLElement} button
 * @param {() => string} text
 */
export function copyOnTap(button, text) {
  const label = button.textContent;
  button.addEventListener("click", async () => {
    button.textContent = (await copyText(text())) ? "Copied" : "Failed";
    setTimeout(() => (button.textContent = label), OUTCOME_SHOWN_MS);
  });
}

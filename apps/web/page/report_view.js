// The report, copied and shown to be read out. It opens under the bars, so that it covers no alarm.
import { copyText } from "./clipboard.js";
import { find, setText } from "./dom.js";
import { report } from "./report.js";

/**
 * A bearing changes the report with no new burst.
 * @param {Beacon | null} beacon
 */
const editionOf = (beacon) =>
  JSON.stringify([beacon?.frame_count, beacon?.location, beacon?.bearings.map(({ bearing_deg }) => bearing_deg)]);

export class ReportView {
  #dialog = /** @type {HTMLDialogElement} */ (find("dialog"));
  #text = find("pre", this.#dialog);
  /** @type {Beacon | null} */
  #beacon = null;
  /** @type {{edition: string, words: string} | null} of the last try at copying */
  #outcome = null;

  /** @param {() => void} close */
  constructor(close) {
    find("#copy-again").addEventListener("click", () => this.copy());
    find("#close").addEventListener("click", close);
    addEventListener("keydown", ({ key }) => key === "Escape" && this.#dialog.open && close());
  }

  async copy() {
    const edition = editionOf(this.#beacon);
    const isCopied = await copyText(this.#text.textContent ?? "");
    this.#outcome = { edition, words: isCopied ? "Report copied" : "Not copied" };
    this.#showOutcome();
  }

  /**
   * @param {boolean} isOpen
   * @param {Beacon | null} beacon
   * @param {Moment} moment
   */
  show(isOpen, beacon, moment) {
    find("main").toggleAttribute("inert", isOpen);
    if (isOpen && !this.#dialog.open) this.#dialog.show();
    if (!isOpen) {
      this.#dialog.close();
      this.#outcome = this.#beacon = null;
      return;
    }
    // A new age would end the selection of someone who is copying by hand.
    const isSelected = getSelection()?.isCollapsed === false && getSelection()?.containsNode(this.#text, true);
    if (!isSelected || beacon !== this.#beacon) {
      setText(this.#text, beacon ? report(beacon, moment) : "The station has not heard this beacon since it started.");
    }
    this.#beacon = beacon;
    find("#copy-again").hidden = !beacon;
    this.#showOutcome();
  }

  #showOutcome() {
    const isCurrent = this.#outcome?.edition === editionOf(this.#beacon);
    const words = this.#outcome && (isCurrent ? this.#outcome.words : "Changed since copied");
    setText(find("h2", this.#dialog), words ?? "Report");
  }
}

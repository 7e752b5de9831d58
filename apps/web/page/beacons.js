// The list of beacons, with cards for those at its head.
import { Card } from "./card.js";
import { find, scrollUnderBars, setText } from "./dom.js";
import * as format from "./format.js";
import { search } from "./search.js";

// A card is a phone's screenful, and hundreds are too slow to draw and too long to scroll.
const CARDS_AT_A_TIME = 20;
const SEARCHABLE_FROM = 6;

export class BeaconList {
  /** @type {Map<number, Card>} by slot, for those that are shown */
  #cards = new Map();
  /** @type {Map<string, Check>} by hex ID */
  #checks = new Map();
  /** @type {Set<string>} the hex IDs of distresses since the search was typed, which it cannot hide */
  #arrivals = new Set();
  /** @type {number | null} the slot of a card to scroll to */
  #sought = null;
  #list = find("#beacons");
  #search = /** @type {HTMLInputElement} */ (find("#search"));
  #mostCards = CARDS_AT_A_TIME;
  #actions;

  /** @param {import("./card.js").CardActions & {redraw(): void}} actions */
  constructor(actions) {
    this.#actions = actions;
    this.#search.addEventListener("input", () => this.#searchFor(this.#search.value));
    find("#clear").addEventListener("click", () => this.#searchFor(""));
    find("#more").addEventListener("click", () => {
      this.#mostCards += CARDS_AT_A_TIME;
      actions.redraw();
    });
  }

  clearChecks() {
    this.#checks.clear();
  }

  /** @param {Check} check */
  putCheck(check) {
    this.#checks.set(check.hex_id, check);
  }

  /** @param {Beacon} beacon a new distress */
  admit(beacon) {
    if (this.#search.value !== "") this.#arrivals.add(beacon.hex_id);
  }

  /** @param {Beacon} beacon its card is brought onto the screen */
  reveal(beacon) {
    this.#sought = beacon.slot;
    this.#searchFor("");
  }

  /** @param {Beacon} beacon its card is brought up, if the list is long enough to be searched */
  seek(beacon) {
    if (!find("#searching").hidden) this.#searchFor(beacon.hex_id);
  }

  /**
   * @param {Beacon[]} beacons
   * @param {Moment} moment
   */
  show(beacons, moment) {
    const query = this.#search.value;
    const found = new Set(query === "" ? beacons : search(beacons, query));
    const listed = beacons.filter(
      (beacon) => found.has(beacon) || (beacon.category === "distress" && this.#arrivals.has(beacon.hex_id)),
    );
    this.#mostCards = Math.max(this.#mostCards, 1 + listed.findIndex(({ slot }) => slot === this.#sought));
    this.#arrange(listed.slice(0, this.#mostCards), moment);
    const [left, extra] = [listed.length - this.#cards.size, listed.length - found.size];
    const total = format.count(beacons.length, "beacon");
    find("#searching").hidden = beacons.length < SEARCHABLE_FROM && query === "";
    find("#clear").hidden = query === "";
    this.#search.placeholder = `Search ${total}`;
    const counts = [`${found.size} of ${total} found`, extra > 0 && `${extra} in distress since`];
    setText(find("#found"), query === "" ? null : format.join(counts, ", and "));
    setText(find("#more"), left > 0 ? `Show more (${left} left)` : null);
    find("#no-beacons").hidden = beacons.length > 0;
    this.#scroll();
  }

  /** @param {string} query */
  #searchFor(query) {
    if (this.#search.value !== query) this.#search.value = query;
    this.#mostCards = CARDS_AT_A_TIME;
    this.#arrivals.clear();
    this.#actions.redraw();
  }

  /**
   * @param {Beacon[]} beacons
   * @param {Moment} moment
   */
  #arrange(beacons, moment) {
    const old = this.#cards;
    this.#cards = new Map(
      beacons.map((beacon) => [beacon.slot, old.get(beacon.slot) ?? new Card(beacon, this.#actions)]),
    );
    old.forEach(({ node }, slot) => this.#cards.has(slot) || node.remove());
    [...this.#cards.values()].forEach((card, place) => {
      const beacon = beacons[place];
      const check = this.#checks.get(beacon.hex_id);
      card.show(beacon, check?.category === beacon.category ? check : undefined, moment);
      if (this.#list.children[place] !== card.node) {
        this.#list.insertBefore(card.node, this.#list.children[place] ?? null);
      }
    });
  }

  #scroll() {
    const card = this.#cards.get(this.#sought ?? -1);
    this.#sought = null;
    if (card) scrollUnderBars(card.node);
  }
}

// What the page remembers between visits, and shares between its tabs.

/**
 * Where a browser refuses storage, the value lasts until the page is closed.
 * @template T
 */
export class Saved {
  #key;
  /** @type {T | null} */
  #value = null;
  /** @type {string | null} the stored text that the value is from */
  #text = null;

  /**
   * @param {string} name
   * @param {T} fallback a stored value of another type is ignored
   * @param {() => void} onChangeElsewhere
   */
  constructor(name, fallback, onChangeElsewhere = () => {}) {
    this.#key = `rx406.${name}`;
    this.fallback = fallback;
    addEventListener("storage", ({ key }) => key === this.#key && onChangeElsewhere());
  }

  /** @returns {T} the same object until it changes */
  get value() {
    try {
      const text = localStorage.getItem(this.#key);
      if (text !== this.#text) {
        this.#text = text;
        const value = JSON.parse(text ?? "null");
        this.#value = value?.constructor === Object(this.fallback).constructor ? value : null;
      }
    } catch {
      // The last value serves.
    }
    return this.#value ?? this.fallback;
  }

  set value(value) {
    this.#value = value;
    try {
      const text = JSON.stringify(value);
      localStorage.setItem(this.#key, text);
      this.#text = text;
    } catch {
      // As above.
    }
  }
}

/** A button that is on or off, and stays so in every tab. */
export class Switch {
  #button;
  #saved;

  /**
   * @param {HTMLElement} button whose id names the setting
   * @param {() => void} onChange
   */
  constructor(button, onChange) {
    const change = () => {
      this.#show();
      onChange();
    };
    this.#button = button;
    this.#saved = new Saved(button.id, false, change);
    button.addEventListener("click", () => {
      this.#saved.value = !this.isOn;
      change();
    });
    this.#show();
  }

  get isOn() {
    return this.#saved.value;
  }

  /** @param {boolean} isOn until the button is first used */
  presume(isOn) {
    this.#saved.fallback = isOn;
    this.#show();
  }

  #show() {
    this.#button.setAttribute("aria-pressed", `${this.isOn}`);
  }
}

// Which view is open. It is kept in the address, so that Back closes a view and a reload keeps it.

/**
 * Each names a beacon. The list lies under the chase view, and the report over either.
 * @typedef {{chase?: string, report?: string}} View
 */

/** @param {View} view */
const depthOf = ({ chase, report }) => Number(Boolean(chase)) + Number(Boolean(report));

/** @returns {View} */
const addressed = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

export class Navigation {
  view = addressed();
  #onChange;

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.#onChange = onChange;
    history.scrollRestoration = "manual";
    this.#adopt();
    addEventListener("popstate", () => {
      this.view = addressed();
      this.#adopt();
      onChange();
    });
  }

  /** @param {View} view */
  open(view) {
    const steps = depthOf(view) - depthOf(this.view);
    this.view = view;
    if (steps < 0) history.go(steps);
    else this.#write(view, steps > 0);
    this.#onChange();
  }

  /** A bookmark of the chase view has no list under it, so one is put there. */
  #adopt() {
    if (history.state !== null) return;
    const { chase } = this.view;
    this.#write({}, false);
    this.view = chase ? { chase } : {};
    if (chase) this.#write(this.view, true);
  }

  /**
   * @param {View} view
   * @param {boolean} isDeeper
   */
  #write(view, isDeeper) {
    const address = depthOf(view) > 0 ? `#${new URLSearchParams(view)}` : location.pathname;
    history[isDeeper ? "pushState" : "replaceState"]("rx406", "", address);
  }
}

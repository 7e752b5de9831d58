// The screen itself: its colours by day and night, and keeping it awake.
import { find } from "./dom.js";
import { Switch } from "./saved.js";

/** The phone's own setting rules until the button is used. */
export function followDaylight() {
  const dark = matchMedia("(prefers-color-scheme: dark)");
  const paint = () => {
    night.presume(dark.matches);
    document.documentElement.classList.toggle("night", night.isOn);
  };
  const night = new Switch(find("#night"), paint);
  dark.addEventListener("change", paint);
  paint();
}

export class WakeLock {
  /** @type {ScreenLock | null} */
  #lock = null;
  #isAsking = false;

  /**
   * Call it again and again: the browser takes the lock back whenever the page is hidden.
   * @param {boolean} isWanted
   */
  async hold(isWanted) {
    const isHeld = this.#lock?.released === false;
    if (isHeld && !isWanted) this.#lock?.release();
    if (isHeld || !isWanted || this.#isAsking || document.hidden) return;
    this.#isAsking = true;
    this.#lock = await (navigator.wakeLock?.request("screen").catch(() => null) ?? null);
    this.#isAsking = false;
  }
}

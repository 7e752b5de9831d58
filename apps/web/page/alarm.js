// The sound for a new distress. A browser allows sound only after a tap, so it starts off.

const BEEP_S = 0.25;
const PITCHES_HZ = [880, 1175];

export class Alarm {
  /** @type {AudioContext | null} null while the sound is off */
  #audio = null;
  #quietAt = 0;

  /** @param {HTMLElement} button */
  constructor(button) {
    button.addEventListener("click", () => {
      this.#audio?.close();
      this.#audio = this.#audio ? null : new AudioContext();
      this.#quietAt = 0;
      button.setAttribute("aria-pressed", `${this.#audio !== null}`);
      button.textContent = this.#audio ? "Sound on" : "Sound off";
      this.#beep(1);
    });
  }

  ring() {
    this.#beep(16);
    if (this.#audio) navigator.vibrate?.([400, 200, 400, 200, 400]);
  }

  /** @param {number} count */
  #beep(count) {
    if (!this.#audio) return;
    this.#audio.resume();
    const now = this.#audio.currentTime;
    // Several beacons at once make one alarm.
    if (this.#quietAt > now + BEEP_S) return;
    const tone = new OscillatorNode(this.#audio, { type: "square" });
    for (let beep = 0; beep < count; beep++) {
      tone.frequency.setValueAtTime(PITCHES_HZ[beep % 2], now + beep * BEEP_S);
    }
    tone.connect(new GainNode(this.#audio, { gain: 0.25 })).connect(this.#audio.destination);
    this.#quietAt = now + count * BEEP_S;
    tone.start();
    tone.stop(this.#quietAt);
  }
}

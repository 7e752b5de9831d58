// The sound for a new distress. A browser allows sound only after a tap, so it starts off.

const BEEP_S = 0.25;
const PITCHES_HZ = [880, 1175];

export class Alarm {
  #audio = null;
  #enabled = false;
  #quietAt = 0;

  constructor(button) {
    button.addEventListener("click", () => {
      this.#enabled = !this.#enabled;
      button.setAttribute("aria-pressed", this.#enabled);
      button.textContent = this.#enabled ? "Sound on" : "Sound off";
      if (this.#enabled) {
        this.#audio = new AudioContext();
        this.#quietAt = 0;
        this.#beep(1);
      } else {
        this.#audio.close();
      }
    });
  }

  ring() {
    if (this.#enabled) {
      this.#beep(16);
      navigator.vibrate?.([400, 200, 400, 200, 400]);
    }
  }

  #beep(count) {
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

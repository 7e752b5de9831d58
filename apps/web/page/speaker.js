// The page's sounds. A browser allows them only after a tap.

const NOTE_S = 0.25;
const SIREN_HZ = [880, 1175];
const VOLUME = 0.25;

export class Speaker {
  /** @type {AudioContext | null} */
  #context = null;
  /** @type {AudioScheduledSourceNode[]} */
  #siren = [];
  #onChange;

  /** @param {() => void} onChange called when sound becomes allowed or blocked */
  constructor(onChange) {
    this.#onChange = onChange;
    for (const gesture of ["click", "touchend", "keydown", "visibilitychange"]) {
      addEventListener(gesture, () => this.#context?.resume(), { capture: true });
    }
  }

  get #audio() {
    return (this.#context ??= Object.assign(new AudioContext(), { onstatechange: this.#onChange }));
  }

  get isBlocked() {
    return this.#audio.state !== "running";
  }

  /** @param {OscillatorOptions} options */
  #voice(options) {
    const voice = new OscillatorNode(this.#audio, options);
    voice.connect(new GainNode(this.#audio, { gain: VOLUME })).connect(this.#audio.destination);
    return voice;
  }

  /** @param {number[]} pitchesHz */
  play(pitchesHz) {
    const voice = this.#voice({ type: "triangle" });
    const now = this.#audio.currentTime;
    pitchesHz.forEach((hertz, i) => voice.frequency.setValueAtTime(hertz, now + i * NOTE_S));
    voice.start();
    voice.stop(now + pitchesHz.length * NOTE_S);
  }

  /**
   * The siren loops by itself, because a hidden tab's timers may run only once a minute.
   * @param {boolean} isOn
   */
  setSiren(isOn) {
    if (!isOn) this.#siren.splice(0).forEach((source) => source.stop());
    if (!isOn || this.#siren.length > 0) return;
    const { sampleRate } = this.#audio;
    const noteLength = Math.round(NOTE_S * sampleRate);
    const buffer = new AudioBuffer({ length: SIREN_HZ.length * noteLength, sampleRate });
    SIREN_HZ.forEach((hertz, i) => buffer.getChannelData(0).fill(hertz, i * noteLength));
    const tune = new AudioBufferSourceNode(this.#audio, { buffer, loop: true });
    const voice = this.#voice({ type: "square", frequency: 0 });
    tune.connect(voice.frequency);
    this.#siren = [tune, voice];
    this.#siren.forEach((source) => source.start());
  }
}

const TONE = { hz: 660, durationS: 0.8 };

/** Browsers allow it once the driver has pressed any button on the page. */
export function chime(): void {
  const audio = new AudioContext();
  const tone = new OscillatorNode(audio, { frequency: TONE.hz });
  const fade = new GainNode(audio, { gain: 0.4 });
  fade.gain.exponentialRampToValueAtTime(0.001, TONE.durationS);
  tone.connect(fade).connect(audio.destination);
  tone.onended = (): void => void audio.close();
  tone.start();
  tone.stop(TONE.durationS);
}

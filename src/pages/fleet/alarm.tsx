import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { FleetAlert } from '../../base/protocol/fleet-api.js';
import { Icon } from '../shared/icon.js';
import { alertTitle, raisedText } from './words.js';

const ALARM_KEY = 'cabpulse-alarm';
const REPEAT_MS = 10_000;
const BEEPS = { count: 3, everyS: 0.3, lengthS: 0.18, pitchHz: 880, gain: 0.3 };

let audio: AudioContext | undefined;

/** Whether the alarm is switched on in this browser. */
export function useAlarmSwitch(): [boolean, (isOn: boolean) => void] {
  const [isOn, setOn] = useState(localStorage.getItem(ALARM_KEY) === 'on');
  useEffect(() => localStorage.setItem(ALARM_KEY, isOn ? 'on' : 'off'), [isOn]);
  return [isOn, setOn];
}

interface AlarmProps {
  readonly alerts: readonly FleetAlert[];
  readonly isOn: boolean;
  readonly onSwitch: (isOn: boolean) => void;
}

/** Sounds and notifies once for each of the alerts, and goes on sounding while one is still raised. */
export function Alarm({ alerts, isOn, onSwitch }: AlarmProps): VNode {
  const isMuted = useMutedByBrowser(isOn);
  const told = useRef(new Set<string>());
  useEffect(() => {
    const fresh = isOn ? alerts.filter((alert) => !told.current.has(keyOf(alert))) : [];
    if (fresh.length > 0) beep();
    for (const alert of fresh) {
      told.current.add(keyOf(alert));
      notify(alert);
    }
  }, [alerts, isOn]);
  const isCalling = isOn && alerts.some(({ clearedAt }) => !clearedAt);
  useEffect(() => {
    const timer = isCalling ? setInterval(beep, REPEAT_MS) : undefined;
    return () => clearInterval(timer);
  }, [isCalling]);

  const press = (): void => {
    const isToBeOn = !isOn || isMuted;
    onSwitch(isToBeOn);
    if (!isToBeOn) return;
    audio ??= new AudioContext();
    void audio.resume().then(beep);
    void globalThis.Notification?.requestPermission();
  };
  const words = isMuted ? 'Click to allow sound' : `Alarm ${isOn ? 'on' : 'off'}`;
  return (
    <button type="button" class={isMuted ? 'primary' : 'quiet'} aria-pressed={isOn} onClick={press}>
      <Icon name={isOn ? 'bell' : 'bell-off'} /> {words}
    </button>
  );
}

/** After a page has loaded, a browser allows sound only once someone has clicked in it. */
function useMutedByBrowser(isOn: boolean): boolean {
  const [isMuted, setMuted] = useState(false);
  useEffect(() => {
    if (!isOn) return undefined;
    audio ??= new AudioContext();
    const context = audio;
    const resume = (): void => void context.resume();
    context.onstatechange = (): void => setMuted(context.state !== 'running');
    setMuted(context.state !== 'running');
    addEventListener('click', resume);
    return () => removeEventListener('click', resume);
  }, [isOn]);
  return isOn && isMuted;
}

function keyOf({ unit, id }: FleetAlert): string {
  return `${unit} ${id}`;
}

function beep(): void {
  if (audio?.state !== 'running') return;
  const { count, everyS, lengthS, pitchHz, gain } = BEEPS;
  for (let i = 0; i < count; i++) {
    const tone = new OscillatorNode(audio, { type: 'triangle', frequency: pitchHz });
    tone.connect(new GainNode(audio, { gain })).connect(audio.destination);
    tone.start(audio.currentTime + i * everyS);
    tone.stop(audio.currentTime + i * everyS + lengthS);
  }
}

function notify(alert: FleetAlert): void {
  if (globalThis.Notification?.permission !== 'granted') return;
  const options = { body: raisedText(alert), tag: keyOf(alert), requireInteraction: !alert.clearedAt };
  try {
    new Notification(`${alertTitle(alert)}: ${alert.unitName ?? alert.unit}`, options).onclick = (): void =>
      focus();
  } catch {
    // Phones notify only through a service worker. They still sound.
  }
}

import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { CabNow } from '../../../unit/console/api.js';
import { LIGHTS, lightsAt, STEP_MS, soundsAt } from '../../../unit/hardware/panel/patterns.js';

/** A page that opens later than this after a sound does not play it over. */
const SOUND_IS_NEW_S = 2;

/** The cab's panel, by the same rhythms. Each lamp also says what it means, for whoever cannot wait for a blink. */
export function Lamps({ cab: { display, lastSound, timeS } }: { cab: CabNow }): VNode {
  const [nowMs, setNowMs] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setNowMs(performance.now()), STEP_MS);
    return () => clearInterval(timer);
  }, []);
  const soundedMs = useMemo(
    () => (lastSound && timeS - lastSound.timeS <= SOUND_IS_NEW_S ? performance.now() : -Infinity),
    [lastSound?.timeS],
  );
  const sounds = lastSound && soundsAt(lastSound.sound, Math.max(0, nowMs - soundedMs));
  const levels = { ...lightsAt(display, nowMs), buzzer: sounds === true };
  const meanings = {
    status: display.status === 'sensor-fault' ? 'off' : display.status.replace('-', ' '),
    alert: display.alert ?? 'off',
    sensor: display.status === 'sensor-fault' ? 'fault' : 'off',
    dispatch: display.dispatch === 'break' ? 'take a break' : (display.dispatch ?? 'off'),
    buzzer: sounds === null ? 'silent' : 'sounding',
  };
  return (
    <ul class="lamps">
      {[...LIGHTS, 'buzzer' as const].map((name) => (
        <li key={name} class={`lamp-${name}`}>
          <i class={levels[name] ? 'lit' : undefined} />
          <span>{name}</span>
          <span class="muted">{meanings[name]}</span>
        </li>
      ))}
    </ul>
  );
}

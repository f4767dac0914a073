import { setTimeout } from 'node:timers/promises';
import type { HardwareSettings } from '../../base/settings/hardware.js';
import type { Panel } from '../hardware/panel/panel.js';
import { ALL_OFF, LIGHTS, type Output } from '../hardware/panel/patterns.js';
import { type Finding, judge } from './finding.js';

const WAIT_S = { wires: 8, press: 15, unwatched: 1 };

/** The installer, if one is there to answer. */
export interface Installer {
  /** Null when nobody answers. */
  confirm(question: string): Promise<boolean | null>;
  tell(instruction: string): void;
}

export async function* checkPanel(
  panel: Panel,
  settings: HardwareSettings,
  installer: Installer,
  stop: AbortSignal,
): AsyncGenerator<Finding> {
  const within = async (seconds: number, isSo: () => boolean): Promise<boolean> => {
    for (let ms = 0; ms < 1000 * seconds && !isSo() && !stop.aborted; ms += 20) await setTimeout(20);
    return isSo();
  };
  if (!(await within(WAIT_S.wires, () => panel.wires.problem === null && panel.ignition.level !== null))) {
    yield { part: 'panel', verdict: 'fault', detail: panel.wires.problem ?? 'its switches cannot be read' };
    return;
  }

  let isWatched = false;
  const outputs: readonly Output[] = [...LIGHTS, 'buzzer', ...(settings.relay ? (['relay'] as const) : [])];
  for (const output of outputs) {
    const part = output === 'buzzer' || output === 'relay' ? output : `${output} light`;
    panel.override = { ...ALL_OFF, [output]: true };
    const works = await installer.confirm(`Is the ${part} on, and nothing else?`);
    if (works === null) await within(WAIT_S.unwatched, () => false);
    panel.override = ALL_OFF;
    isWatched = works !== null;
    yield judge(
      part,
      'switched on',
      [works === null, 'unconfirmed', 'run this at a terminal to confirm it'],
      [works === false, 'fault', 'check its pin against hardware.md, its polarity and its ground'],
    );
  }

  if (panel.button.isPressed) {
    yield {
      part: 'button',
      verdict: 'fault',
      detail: 'closed without being pressed; use its normally open contact',
    };
  } else {
    if (isWatched) installer.tell('Press the button.');
    const wasPressed = isWatched && (await within(WAIT_S.press, () => panel.button.isPressed === true));
    yield judge(
      'button',
      wasPressed ? 'pressed' : 'open',
      [!isWatched, 'unconfirmed', 'run this at a terminal to confirm it'],
      [!wasPressed, 'fault', 'no press came: it must connect its pin to ground'],
    );
  }
  const isOff = panel.context.isIgnitionOn === false;
  if (settings.ignition)
    yield judge('ignition', isOff ? 'off' : 'on', [
      isOff,
      'warning',
      'nothing is monitored like this: if the key is on, check the optocoupler',
    ]);
  if (!settings.seat) return;
  await within(WAIT_S.wires, () => panel.context.isSeated !== undefined);
  const { isSeated } = panel.context;
  if (isWatched && isSeated) installer.tell('Stand up from the seat.');
  const emptied =
    isWatched && isSeated && (await within(WAIT_S.press, () => panel.context.isSeated === false));
  yield judge(
    'seat switch',
    isSeated === undefined ? 'cannot be read' : isSeated ? 'seated' : 'empty',
    [isSeated === undefined, 'fault', 'on a bridge, flash the firmware of this release'],
    [
      !isSeated,
      'warning',
      'nothing is judged like this: if you are seated, check its wire and hardware.seat',
    ],
    [!isWatched, 'unconfirmed', 'run this at a terminal to confirm it'],
    [!emptied, 'fault', 'it never read as empty: check its wire'],
  );
}

import { Command } from 'commander';
import type { MonitorEvent } from '../../monitor/events.js';
import { alertMessageSchema } from '../../protocol/messages.js';
import { phaseAt, scriptDurationS } from '../../simulator/script.js';
import { DEMO_SHIFT, type NarratedPhase } from '../../simulator/shift.js';
import { eventOutput } from '../event-log.js';
import { type Flags, speedOption } from '../options.js';
import { print, printAt, printJson, stopSignal, warn } from '../output.js';

export function demoCommand(): Command {
  const command = new Command('demo')
    .description('watch a simulated driver work a sped-up shift; needs no hardware, recording or broker')
    .addOption(speedOption('times real time').default(60));
  return command.action(() => demo(command.optsWithGlobals<Flags & { speed: number }>()));
}

async function demo({ json, speed }: Flags & { speed: number }): Promise<void> {
  const { runDemo } = await import('../../cab/demo.js');
  const { onEvent, indicators } = eventOutput(json);
  const shared = { speed, indicators, warn, stop: stopSignal() };
  if (json) {
    warn('the driver is simulated');
    const onFleetMessage = (topic: string, payload: string): void =>
      printJson({ type: 'fleet-message', topic, message: JSON.parse(payload) });
    return runDemo({ ...shared, onEvent, onFleetMessage });
  }

  const shiftS = scriptDurationS(DEMO_SHIFT);
  print('The driver is SIMULATED: a synthetic ECG goes through the real monitor and a real MQTT broker.');
  print(`${shiftS / 60} minutes of a shift pass in about ${Math.ceil(shiftS / speed) || 1} s. Ctrl-C stops.`);
  const narrate = narrator();
  await runDemo({
    ...shared,
    onEvent: (event) => {
      narrate(event);
      onEvent(event);
    },
    onFleetMessage: printFleetMessage,
  });
  print('\nThat driver was simulated. For a real one: cabpulse monitor --replay RECORDING --speed max');
}

function narrator(): (event: MonitorEvent) => void {
  let told: NarratedPhase | undefined;
  return ({ timeS }) => {
    const { phase } = phaseAt(DEMO_SHIFT, timeS);
    if (phase !== told) print(`\n-- The simulated driver ${phase.story}`);
    told = phase;
  };
}

function printFleetMessage(topic: string, payload: string): void {
  const message = alertMessageSchema.parse(JSON.parse(payload));
  const what = message.type === 'alert' ? `${message.kind} ${message.level}` : 'alert cleared';
  printAt(message.timeS, 'fleet', `message ${message.sequence} arrived on ${topic}: ${what}`);
}

import { beforeEach, expect, it, vi } from 'vitest';
import { Panel } from '../../../../src/unit/hardware/panel/panel.js';
import { ALL_OFF, LIGHTS, lightsAt } from '../../../../src/unit/hardware/panel/patterns.js';

const FINE = { status: 'monitoring', alert: null, dispatch: null };

beforeEach(() => {
  vi.useFakeTimers();
  return () => vi.useRealTimers();
});

function start(fitted = {}) {
  const wires = {
    problem: 'one light is broken',
    canSound: true,
    written: [],
    write: (levels) => wires.written.push(levels),
    watch: (onSwitches) => Object.assign(wires, { onSwitches }),
  };
  const panel = new Panel(wires, { ignition: false, relay: false, ...fitted });
  const hold = (ms: number, closed = {}) => {
    for (let left = ms; left > 0; left -= 10) {
      wires.onSwitches({ button: false, ignition: true, ...closed }, 10);
      vi.advanceTimersByTime(10);
    }
  };
  const beeps = () => wires.written.filter(({ buzzer }, i) => buzzer && !wires.written[i - 1]?.buzzer).length;
  return { panel, wires, hold, beeps };
}

it('gives each state a look of its own, even to someone who cannot tell the lamps apart', () => {
  const changes = [
    {},
    { status: 'waiting' },
    { status: 'sensor-fault' },
    { alert: 'notice' },
    { alert: 'warning' },
    { alert: 'critical' },
    { dispatch: 'break' },
  ];
  const looks = changes.map((change) =>
    Array.from(
      { length: 20 },
      (_, step) => LIGHTS.filter((light) => lightsAt({ ...FINE, ...change }, 100 * step)[light]).length,
    ).join(''),
  );
  expect(new Set(looks).size).toBe(changes.length);
});

it.each([
  [30, [], 0],
  [200, ['acknowledge'], 1],
  [2500, ['snooze'], 2],
  [6000, ['fine'], 3],
  [9000, ['break'], 4],
  [30_000, [], 4],
])('takes a bouncing press of %i ms for %j, with %i clicks', (ms, answers, clicks) => {
  const { panel, hold, beeps } = start();
  const bounce = () => [true, false, true, false].map((button) => hold(10, { button }));
  hold(100);
  bounce();
  hold(ms, { button: true });
  bounce();
  hold(300);
  expect([panel.takeAnswers(), beeps()]).toEqual([answers, clicks]);
});

it('takes no answer from a button that is closed from the start', () => {
  const { panel, hold } = start();
  hold(1000, { button: true });
  hold(300);
  expect(panel.takeAnswers()).toEqual([]);
});

it('sounds a warning twice and a critical alert five times, all over again if the buzzer goes away', () => {
  const { panel, wires, hold, beeps } = start();
  panel.sound('warning');
  hold(10_000);
  expect(beeps()).toBe(2);
  panel.sound('critical');
  hold(300);
  wires.canSound = false;
  hold(10_000);
  wires.canSound = true;
  hold(10_000);
  expect(beeps()).toBe(2 + 1 + 5);
});

it.each([false, true])(
  'closes the relay only at critical and if fitted (%s), and leaves all off',
  (relay) => {
    const { panel, wires, hold } = start({ relay });
    const closed = ['warning', 'critical'].map((alert) => {
      panel.show({ ...FINE, alert });
      hold(100);
      return wires.written.at(-1).relay;
    });
    panel.close();
    hold(100);
    expect([closed, wires.written.at(-1)]).toEqual([[false, relay], ALL_OFF]);
  },
);

it('is parked when the ignition stays off, but not while cranking or with broken wires', () => {
  const { panel, hold } = start({ ignition: true });
  hold(2000);
  hold(1000, { ignition: false });
  expect(panel.context.isIgnitionOn === false).toBe(false);
  hold(1000, { ignition: false });
  expect(panel.context.isIgnitionOn === false).toBe(true);
  vi.advanceTimersByTime(3000);
  expect(panel.context.isIgnitionOn === false).toBe(false);
});

it.each(['closed-when-empty', 'closed-when-seated'])(
  'reads a seat switch that is %s, through bumps',
  (seat) => {
    const { panel, hold } = start({ seat });
    const whenSeated = seat === 'closed-when-seated';
    const after = (ms: number, closed) => {
      hold(ms, { seat: closed });
      return panel.context.isSeated;
    };
    expect([
      after(4000, whenSeated),
      after(1000, !whenSeated),
      after(3000, !whenSeated),
      after(10, undefined),
    ]).toEqual([true, true, false, undefined]);
  },
);

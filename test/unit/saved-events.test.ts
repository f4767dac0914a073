import { createHash } from 'node:crypto';
import { expect, it } from 'vitest';
import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import { readContext } from '../../src/io/recordings/context.js';
import { openHeartSignal } from '../../src/io/recordings/open.js';
import { runCab } from '../../src/unit/daemon.js';
import { intervalSignal, pulse } from '../support/monitor.js';
import { describeWithRecordings, recording } from '../support/requirements.js';
import { scratchDir } from '../support/scratch.js';

/** The alerts in words, and a digest of every event, light and sound. */
async function told(signal, { answersAtMin = {}, ...more } = {}) {
  const all = [];
  let second = 0;
  await runCab({
    ...{ signal, speed: Infinity, settings: DEFAULT_SETTINGS, dataDir: scratchDir(), warn: expect.fail },
    takeAnswers: () => answersAtMin[++second / 60] ?? [],
    onEvent: (event) => all.push({ ...event, id: event.id?.split('-')[1] }),
    indicators: [{ show: (...shown) => all.push(shown), sound: (...sounded) => all.push(sounded) }],
    ...more,
  });
  const alerts = all.filter(({ id }) => id);
  return [
    alerts
      .map(({ timeS, type, id, kind, level }) => `${timeS} ${id} ${kind ? `${kind} ${level}` : type}`)
      .join(', '),
    createHash('sha256').update(JSON.stringify(all)).digest('hex'),
  ];
}

const story = (text) =>
  intervalSignal(pulse(...text.split(', ').map((part) => part.split(' at ').map(Number))));

it.each([
  ['15 at 65, 60 at 76, 50 at 115, 10 at 70', {}],
  ['15 at 65, 100 at 95', { answersAtMin: { 30: ['snooze'], 50: ['acknowledge'], 60: ['fine'] } }],
  [
    '10 at 65, 20 at 95, 20 at 0, 20 at 95',
    { driver: 'ada', answersAtMin: { 29: ['break'], 51: ['resume'] } },
  ],
  ['40 at 58, 30 at 0, 10 at 74, 60 at 80', {}],
  ['272 at 70, 20 at 0, 10 at 70', {}],
  ['125 at 70, 5 at 0, 5 at 70', { context: () => ({ isIgnitionOn: false }) }],
  ['30 at 66, 8 at 105, 30 at 90', { context: (timeS) => ({ isSeated: timeS < 1800 || timeS > 2100 }) }],
])('gives the saved events for %s', async (text, more) => {
  expect(await told(story(text), more)).toMatchSnapshot();
});

describeWithRecordings('gives the saved events for', () => {
  it.each([
    ['days/16265.csv'],
    ['days/nsr001.csv'],
    ['office/T003.csv'],
    ['afdb/04015.csv'],
    ['drivedb/drive05.hea'],
    ['days-seated/user_01.csv', 'days-seated/user_01.context.csv'],
    ['days-seated/user_07.csv', 'days-seated/user_07.context.csv'],
  ])('%s', async (path, contextPath) => {
    const context = contextPath && (await readContext(recording(contextPath)));
    expect(await told(await openHeartSignal(recording(path)), { context })).toMatchSnapshot();
  });
});

import fc from 'fast-check';
import { expect, it } from 'vitest';
import { swinging } from '../../../support/intervals.js';
import { describeWithRecordings, recording } from '../../../support/requirements.js';
import { lines, readHeart, readText } from '../support.js';

const beatsMs = (meanMs: number) => swinging(300, meanMs, [{ hz: 0.23, ms: 30 }]).map(Math.round);

it('plays a strap that drops beats and reports anything while it is fitted', async () => {
  const fitting = fc.array(fc.tuple(fc.nat(4), fc.integer({ min: 250, max: 30_000 })), {
    maxLength: 50,
    size: 'max',
  });
  await fc.assert(
    fc.asyncProperty(
      fitting,
      fc.integer({ min: 550, max: 1100 }),
      fc.integer({ min: 4, max: 40 }),
      async (start, meanMs, every) => {
        const beats = beatsMs(meanMs).map((ms, i) => [(i % every ? ms : 2 * ms) / 1000, ms]);
        let timeS = 0;
        const rows = [...start, ...beats].map(([stepS, ms]) => {
          timeS += stepS;
          return [Math.floor(timeS), ms];
        });
        const { values, endsS } = await readText(`time_s,rr_ms\n${rows.join('\n')}`);
        expect(values).toEqual(rows.map(([, ms]) => ms));
        expect(endsS.at(-1)).toBeGreaterThan(timeS - rows[0][0] - 6);
      },
    ),
  );
});

it('makes gaps of the time that short intervals leave over, a little in each row', async () => {
  const { endsS } = await readText(
    `time_s,rr_ms\n${lines(400, (i) => (i < 50 ? `${i},300` : `${Math.floor(10 + 0.8 * i)},800`))}`,
  );
  expect(Math.abs(endsS.at(-1) - 329)).toBeLessThan(4);
});

it.each([
  [4, 800, 1200],
  [2, 520, 600],
  [1, 800, 30],
  [1, 970, 300],
  [1, 1100, 300],
  [0.2, 800, 60],
])('refuses a tachogram at %f Hz around %i ms', async (rateHz, meanMs, count) => {
  const rowAt = (i: number) =>
    `${i / rateHz + (i > 200 ? 20 : 0)},${Math.round(meanMs + 30 * Math.sin(i / 3))}`;
  await expect(readText(`time_s,rr_ms\n${lines(count, rowAt)}`)).rejects.toThrow('each row must be one beat');
});

it('refuses intervals that are each written twice', async () => {
  const rowAt = (i: number) => `${(0.8 * (i >> 1)).toFixed(1)},800`;
  await expect(readText(`time_s,rr_ms\n${lines(300, rowAt)}`)).rejects.toThrow('the intervals add up to');
});

describeWithRecordings('a day from a chest strap', () => {
  it('lasts as long as its timestamps say', async () => {
    const { values, endsS } = await readHeart(recording('days-seated/user_01.csv'));
    expect([values.length, endsS.at(-1)]).toEqual([33_537, expect.closeTo(28_800, -1)]);
  });
});

function stamped(stampOf: (endS: number) => number | string, cellOf = (ms: number) => ms) {
  let endS = 0;
  const rows = beatsMs(700).map((ms) => {
    endS += ms / 1000;
    return `${stampOf(endS)},${cellOf(ms)}`;
  });
  return `time_s,rr\n${rows.join('\n')}`;
}

it.each([(s: number) => s.toFixed(3), Math.floor])(
  'tells 1/1024 s from milliseconds by timestamps: %s',
  async (stampOf) => {
    for (const perMs of [1, 1.024]) {
      const { values } = await readText(stamped(stampOf, (ms) => Math.round(ms * perMs)));
      expect(values).toEqual(beatsMs(700).map((ms) => expect.closeTo(ms, -0.1)));
    }
  },
);

it.each([2, 5, 30])('sees no gaps between bursts every %i s, but sees a lost one', async (everyS) => {
  const gapsOf = async (lostS: number) => {
    const { values, endsS } = await readText(
      stamped((s) => 1e9 + everyS * Math.ceil(s / everyS) + (s > 150 ? lostS : 0)),
    );
    return endsS.filter((endS, i) => endS - endsS[i - 1] > values[i] / 1000 + 0.01).length;
  };
  expect([await gapsOf(0), await gapsOf(Math.max(5, everyS))]).toEqual([0, 1]);
});

import type { Trend } from '../base/report.js';
import { round } from '../signal/dsp/statistics.js';
import { checkIntervals } from '../signal/hrv/artefacts/check.js';
import { whyNoDifferences } from '../signal/hrv/hrv.js';
import { coveredS, isNormal, pulseBpm } from '../signal/hrv/intervals.js';
import { differenceMeasures } from '../signal/hrv/time-domain.js';
import { Cab } from '../stress/monitor/cab.js';
import type { Library } from '../stress/monitor/classifier/model.js';
import { IntervalFeed } from '../stress/monitor/feeds/interval-feed.js';
import { indexAt } from './corrections.js';
import type { Study } from './study.js';

/** The state is what the monitor says of the corrected intervals, for a driver who is new to it. */
export function trendOf({ recorded: { heart }, settings }: Study, library: Library): Trend {
  const { windowS, leastSignalS } = settings.classifier;
  const trend: Trend = { windowS, timesS: [], pulseBpm: [], rmssdMs: [], states: [] };
  if (!heart) return trend;
  const checked = checkIntervals(heart.intervals, settings.artefacts);
  const cab = new Cab({
    settings: { ...settings, classifier: { ...settings.classifier, scope: 'all' } },
    source: heart.source === 'ecg' ? 'intervals' : heart.source,
    alertIdPrefix: 'trend',
    signIn: { library },
  });
  const feed = new IntervalFeed();
  for (const seconds of [feed.push(heart.intervals), feed.advanceTo(heart.durationS, Infinity)])
    for (const second of seconds)
      for (const event of cab.step({ second }).events) {
        if (event.type !== 'state') continue;
        const [first, end] = [event.timeS - windowS / 2, event.timeS + windowS / 2].map((timeS) =>
          indexAt(checked, timeS, ({ endS }) => endS),
        );
        const window = checked.slice(first, end);
        const normal = window.filter(isNormal);
        const isEnough = event.cause !== 'irregular-rhythm' && coveredS(normal) >= leastSignalS;
        const rmssd = isEnough && !whyNoDifferences(window, heart.source) && differenceMeasures(window).rmssd;
        trend.timesS.push(event.timeS);
        trend.pulseBpm.push(isEnough ? round(pulseBpm(normal), 1) : null);
        trend.rmssdMs.push(typeof rmssd === 'number' ? round(rmssd, 1) : null);
        trend.states.push(event.state);
      }
  return trend;
}

import { shareText } from '../../base/main-measures.js';
import type { Settings } from '../../base/settings/schema.js';
import { mean, median } from '../../signal/dsp/statistics.js';
import { bandPower, welch } from '../../signal/dsp/welch.js';
import { FAULT_WORDS } from '../../stress/monitor/events.js';
import { findBeats } from '../../stress/monitor/find-beats.js';
import type { Bridge } from '../hardware/bridge/bridge.js';
import { LIVE_RATE_HZ, type LiveEcg } from '../hardware/live-ecg.js';
import { type Finding, judge } from './finding.js';

/** Longer than the 5 s after which a bridge counts as silent. */
const CONNECT_S = 8;
/** The ADS1115's error is measured and taken out. Any other source's goes into the heart rate. */
const MOST_RATE_ERROR = { corrected: 0.12, other: 0.02 };
/** The hum's swing as a share of the whole signal's. */
const MOST_HUM_SHARE = 0.3;
const FINGER_C = { least: 15, most: 42 };

/** Listens to the ECG for so many seconds of signal. */
export async function checkSignal(
  ecg: LiveEcg,
  settings: Settings,
  durationS: number,
  stop: AbortSignal,
): Promise<Finding[]> {
  const { origin, blocks } = ecg.signal;
  const samples: number[] = [];
  const marks: { atMs: number; count: number }[] = [];
  let waited = 0;
  for await (const block of blocks) {
    const count = ecg.counts.received + ecg.counts.lost;
    if (count === 0) waited += block.length;
    else for (const volts of block) samples.push(volts);
    if (count > (marks.at(-1)?.count ?? 0)) marks.push({ atMs: performance.now(), count });
    if (stop.aborted || waited > CONNECT_S * LIVE_RATE_HZ || samples.length >= durationS * LIVE_RATE_HZ)
      break;
  }
  if (ecg.problem !== null || marks.length < 2)
    return [{ part: origin, verdict: 'fault', detail: ecg.problem ?? 'no samples come' }];

  const { received, lost, leadOff } = ecg.counts;
  const nominalHz = ecg.nominalRateHz!;
  const isCorrected = settings.hardware.source === 'ads1115';
  const rateHz = rateOf(marks);
  const lostShare = lost / (received + lost);
  const cause = isCorrected
    ? 'stop other programs, shorten the I2C wires, or lower ads1115.rateHz'
    : 'try another, shorter cable';
  const seconds = Array.from({ length: Math.floor(samples.length / LIVE_RATE_HZ) }, (_, i) =>
    Float64Array.from(samples.slice(i * LIVE_RATE_HZ, (i + 1) * LIVE_RATE_HZ)),
  ).filter((second) => second.every(Number.isFinite));
  return [
    judge(
      origin,
      `answers, and ${shareText(lostShare)} of its samples were lost`,
      [lostShare > 0.02, 'fault', cause],
      [lostShare > 0.002, 'warning', cause],
    ),
    judge(
      'sample rate',
      `${rateHz.toFixed(1)} Hz of ${nominalHz}${isCorrected ? ', and corrected for' : ''}`,
      [
        Math.abs(rateHz / nominalHz - 1) > MOST_RATE_ERROR[isCorrected ? 'corrected' : 'other'],
        'fault',
        isCorrected
          ? 'the chip is outside its data sheet: replace it'
          : "the heart rate would be as far off: check the device's clock",
      ],
    ),
    judge('lead contact', `off for ${shareText(leadOff / received)} of the time`, [
      leadOff > 0,
      leadOff / received > 0.1 ? 'fault' : 'warning',
      'put electrodes on both arms and the reference, and check the LO+ and LO- wires',
    ]),
    ...(seconds.length > 0 ? [checkHum(seconds)] : []),
    await checkBeats(samples, settings),
  ];
}

export function checkSlowSensors(bridge: Bridge, settings: Settings['hardware']['bridge']): Finding[] {
  return bridge.slowSensors.map((name) => {
    const value = bridge.read(name);
    const volts = (value - settings[name]!.atZeroV) / settings[name]!.perV;
    return judge(
      name,
      `reads ${value.toFixed(2)}, from ${volts.toFixed(2)} V`,
      [!(volts > 0.02 && volts < 4.97), 'fault', 'check its three wires'],
      [
        name === 'temperature' && (value < FINGER_C.least || value > FINGER_C.most),
        'warning',
        'no finger is at that temperature: check perV and atZeroV',
      ],
    );
  });
}

/** Blocks arrive late by varying amounts, so this is the median over many long spans. */
function rateOf(marks: readonly { atMs: number; count: number }[]): number {
  const half = Math.floor(marks.length / 2);
  return median(
    marks
      .slice(0, half)
      .map((mark, i) => (1000 * (marks[i + half]!.count - mark.count)) / (marks[i + half]!.atMs - mark.atMs)),
  );
}

function checkHum(seconds: readonly Float64Array[]): Finding {
  const spectrum = welch(seconds, LIVE_RATE_HZ);
  const swing = median(seconds.map((second) => Math.max(...second) - Math.min(...second)));
  const shareAt = (hz: number): number =>
    (2 * Math.sqrt(2 * bandPower(spectrum, { fromHz: hz - 2, belowHz: hz + 2 }))) / swing || 0;
  const hz = shareAt(60) > shareAt(50) ? 60 : 50;
  return judge('mains hum', `${shareText(Math.min(1, shareAt(hz)))} of the swing, at ${hz} Hz`, [
    shareAt(hz) > MOST_HUM_SHARE,
    'warning',
    'check the reference electrode, twist the leads, and move them away from inverters and chargers',
  ]);
}

async function checkBeats(samples: readonly number[], settings: Settings): Promise<Finding> {
  async function* blocks(): AsyncGenerator<Float64Array> {
    yield Float64Array.from(samples);
  }
  const { beats, spoiled } = await findBeats(
    { kind: 'ecg', origin: 'doctor', sampleRateHz: LIVE_RATE_HZ, blocks: blocks() },
    settings,
  );
  const intervalsS = beats
    .slice(1)
    .flatMap((beat, i) => (beat.trusted && beats[i]!.trusted ? beat.timeS - beats[i]!.timeS : []));
  const isEnough = intervalsS.length >= 3;
  const measured = isEnough
    ? `${Math.round(60 / mean(intervalsS))} bpm`
    : FAULT_WORDS[spoiled.at(-1)?.cause ?? 'noise'];
  return judge('heartbeats', measured, [
    !isEnough,
    'fault',
    "sit still with fresh electrodes on both arms, and check the amplifier's supply and output wire",
  ]);
}

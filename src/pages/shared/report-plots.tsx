import type { VNode } from 'preact';
import { clockText } from '../../base/clock-text.js';
import type { Point, Report } from '../../base/report.js';
import { extent } from '../../signal/dsp/statistics.js';
import { Panel } from './parts.js';
import { type Axis, axisFor, Legend, lineThrough, marksAt, Plot } from './plot.js';

const CROSS = 'm-3.5-3.5 7 7m0-7-7 7';

const timeAxis = ({ analysis: { stretch, durationS } }: Report): Axis => ({
  label: 'time',
  least: stretch?.fromS ?? 0,
  most: stretch?.toS ?? durationS,
  isClock: true,
});

// A plot that has nothing to show is left out. The tables say why.

/** For paper, and for the saved report, which has no scripts. */
export function IntervalPlot(report: Report): VNode | null {
  const { normal, artefacts, analysis } = report;
  const entries = [
    ['Normal', 'line'],
    ['Artefact; at the edge if it lies beyond', 'flaw', `M11 7${CROSS}`],
  ] as const;
  if (analysis.intervals.count === 0) return null;
  return (
    <Panel title="Intervals" tools={<Legend entries={entries} />}>
      <Plot
        title="Time between beats"
        x={timeAxis(report)}
        y={axisFor('ms', normal.length > 0 ? normal : artefacts, 100)}
        isWide
      >
        {(scale) => (
          <>
            <path class="line" d={lineThrough(normal, scale)} />
            <path class="flaw" d={marksAt(artefacts, scale, CROSS)} />
          </>
        )}
      </Plot>
    </Panel>
  );
}

export function SpectrumPlot({ welch, autoregressive, bands }: Report): VNode | null {
  // The slowest waves, or a sharp autoregressive peak, would flatten the rest. They run off the top.
  const most = 1.3 * extent(welch.map(([hz, density]) => (hz < 0.02 ? 0 : density!))).most || 1;
  const isAbove = (point: Point | undefined): boolean => (point?.[1] ?? Infinity) > most;
  const belowTop = (points: readonly Point[]): Point[] =>
    points.map((point, i) =>
      [points[i - 1], point, points[i + 1]].every(isAbove) ? [point[0], null] : point,
    );
  const legend = (
    <Legend
      entries={[
        ['Welch', 'line'],
        ['Autoregressive', 'line second'],
      ]}
    />
  );
  if (welch.length === 0) return null;
  return (
    <Panel title="Spectrum" tools={legend}>
      <Plot
        title="Power of the intervals by frequency"
        x={{ label: 'Hz', least: 0, most: 0.5 }}
        y={{ label: 'ms²/Hz', least: 0, most }}
      >
        {(scale) => (
          <>
            {bands.map(({ name, from, to }) => (
              <g key={name}>
                <path
                  class="band"
                  d={`M${scale.x(from) + 1} ${scale.y(0)}V${scale.y(most)}H${scale.x(to) - 1}V${scale.y(0)}`}
                />
                <text x={scale.x((from + to) / 2)} y={scale.y(most) - 4} text-anchor="middle">
                  {name}
                </text>
              </g>
            ))}
            <path class="line" d={lineThrough(belowTop(welch), scale)} />
            <path class="line second" d={lineThrough(belowTop(autoregressive), scale)} />
          </>
        )}
      </Plot>
    </Panel>
  );
}

export function PoincarePlot({ poincare, analysis }: Report): VNode | null {
  const axis = axisFor(
    '',
    poincare.flatMap(([x, y]): Point[] => [
      [0, x],
      [0, y],
    ]),
    100,
  );
  const { meanNN, sd1, sd2 } = analysis.hrv as unknown as Record<string, number | null>;
  // Points of the ellipse, since the two axes differ in scale.
  const ellipse = Array.from({ length: sd1 && sd2 ? 49 : 0 }, (_, i): Point => {
    const [along, across] = [sd2! * Math.cos((i * Math.PI) / 24), sd1! * Math.sin((i * Math.PI) / 24)];
    return [meanNN! + (along - across) * Math.SQRT1_2, meanNN! + (along + across) * Math.SQRT1_2];
  });
  if (poincare.length === 0) return null;
  return (
    <Panel title="Poincaré plot" tools={<Legend entries={[['SD1 and SD2', 'line second']]} />}>
      <Plot
        title="Each interval against the next"
        x={{ ...axis, label: 'interval, ms' }}
        y={{ ...axis, label: 'next, ms' }}
      >
        {(scale) => (
          <>
            <path
              class="grid"
              d={lineThrough(
                [
                  [axis.least, axis.least],
                  [axis.most, axis.most],
                ],
                scale,
              )}
            />
            <path class="dots" d={marksAt(poincare, scale)} />
            <path class="line second" d={lineThrough(ellipse, scale)} />
          </>
        )}
      </Plot>
    </Panel>
  );
}

export function BreathPlots({ breaths, patternCount, analysis }: Report): VNode | null {
  const reachBpm = Math.max(2, ...breaths.flatMap(({ curve }) => curve.map(([, bpm]) => Math.abs(bpm!))));
  if (breaths.length === 0) return null;
  return (
    <Panel title="Heart rate through each breath">
      <p class="muted">
        {breaths.length} of {patternCount} breaths, found from the{' '}
        {String(analysis.breathing.source).replace('ecg', 'ECG')}, on one scale. Inhalation is shaded. The
        starter classes have no clinical meaning.
      </p>
      <ul class="breaths">
        {breaths.map(({ startS, curve, exhaleAfterS, peakToValleyBpm, class: name }) => {
          const scale = {
            x: (s: number): number => (120 * s) / curve.at(-1)![0],
            y: (bpm: number): number => 28 - (26 * bpm) / reachBpm,
          };
          return (
            <li key={startS}>
              <svg class="plot" viewBox="0 0 120 56" aria-hidden="true">
                <path class="band" d={`M0 0H${scale.x(exhaleAfterS)}V56H0`} />
                <path class="line" d={lineThrough(curve, scale)} />
              </svg>
              {name ?? 'no class'}
              <span class="muted">
                {clockText(startS)} · {peakToValleyBpm.toFixed(0)} bpm
              </span>
            </li>
          );
        })}
      </ul>
    </Panel>
  );
}

export function TemperaturePlot(report: Report): VNode | null {
  const { temperature } = report;
  if (temperature.every(([, celsius]) => celsius === null)) return null;
  return (
    <Panel title="Temperature">
      <Plot title="Finger temperature over time" x={timeAxis(report)} y={axisFor('°C', temperature, 1)}>
        {(scale) => <path class="line" d={lineThrough(temperature, scale)} />}
      </Plot>
    </Panel>
  );
}

export function EntropyPlot({ analysis: { entropy } }: Report): VNode | null {
  const points = (entropy.scales as (number | null)[]).map((nats, i): Point => [i + 1, nats]);
  if (points.every(([, nats]) => nats === null)) return null;
  return (
    <Panel title="Entropy">
      <Plot
        title="Multiscale entropy"
        x={{ label: 'scale', least: 0.5, most: 10.5 }}
        y={axisFor('nats', points, 0.2)}
      >
        {(scale) => (
          <>
            <path class="line" d={lineThrough(points, scale)} />
            <path class="dots large" d={marksAt(points, scale)} />
          </>
        )}
      </Plot>
    </Panel>
  );
}

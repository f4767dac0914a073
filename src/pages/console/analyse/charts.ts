import uPlot from 'uplot';
import { indexAt, type MarkedBeat } from '../../../analysis/corrections.js';
import type { Marks, TimeSpan } from '../../../base/marks.js';
import type { Trend } from '../../../base/report.js';
import { clamp } from '../../../signal/dsp/statistics.js';
import { areNeighbours, type CheckedInterval, isNormal } from '../../../signal/hrv/intervals.js';
import type { DriverState } from '../../../stress/monitor/events.js';
import type { EcgView } from '../../../unit/console/api.js';
import { BAR_PIXELS } from '../live/timeline.js';
import { type ChartKind, colourOf, EMPTY_RANGE } from './time-chart.js';

// What each of the three charts holds, and what is painted over it.

/** Single beats are marked, and can be corrected, in a span up to this long. */
export const BEATS_WITHIN_S = 120;
const STATE_COLOURS = { unknown: 'muted', low: 'fine', medium: 'accent', high: 'warning' };
const STATES = Object.keys(STATE_COLOURS) as DriverState[];

function line(
  label: string,
  colour: string,
  text: (value: number) => string,
  more: uPlot.Series = {},
): ChartKind['series'][number] {
  return {
    label,
    colour,
    stroke: () => colourOf(colour),
    // Without a graphics card, a wider line takes many times as long to draw.
    width: 1,
    points: { show: false },
    value: (_, value) => (value == null ? '–' : text(value)),
    ...more,
  };
}

/** In the legend alone. Its marks are painted. */
const UNDRAWN: uPlot.Series = { auto: false, scale: 'none', paths: () => null };
const inMs = (ms: number): string => `${ms.toFixed(0)} ms`;

/** With room around the values, as shares of their span, which is taken to be `leastSpan` or more. */
function roomy(leastSpan: number, below: number, above: number): uPlot.Range.Function {
  return (_, least, most) => {
    if (least == null) return [...EMPTY_RANGE];
    const span = Math.max(most - least, leastSpan) || 1;
    const middle = (least + most) / 2;
    return [middle - (0.5 + below) * span, middle + (0.5 + above) * span];
  };
}

export const ECG: ChartKind = {
  title: 'ECG',
  height: 190,
  labels: { y: 'ECG' },
  range: roomy(0, 0.05, 0.15),
  series: [line('ECG', 'text', (value) => String(Number(value.toPrecision(4))), { pxAlign: 0 })],
};

export const INTERVALS: ChartKind = {
  title: 'Time between beats',
  height: 170,
  labels: { y: 'interval, ms' },
  range: roomy(100, 0.1, 0.1),
  series: [
    line('Normal interval', 'accent', inMs, { points: { size: 4, fill: () => colourOf('accent') } }),
    line('Artefact (×)', 'warning', inMs, UNDRAWN),
  ],
};

export const TREND: ChartKind = {
  title: 'Pulse, RMSSD and state',
  height: 170,
  labels: { y: 'pulse, bpm', right: 'RMSSD, ms' },
  range: roomy(15, 0.25, 0.05),
  series: [
    line('Pulse', 'accent', (bpm) => `${bpm.toFixed(0)} bpm`),
    line('RMSSD', 'sensor', inMs, { scale: 'right', dash: [5, 3] }),
    line('State (bars: low, medium, high)', 'muted', (index) => STATES[index]!, UNDRAWN),
  ],
};

export function ecgData(view: EcgView | undefined): uPlot.AlignedData {
  return view ? [view.values.map((_, i) => view.fromS + i * view.stepS), view.values as number[]] : [[], []];
}

export function intervalData(checked: readonly CheckedInterval[]): uPlot.AlignedData {
  const columns: [number[], (number | null)[], (number | null)[]] = [[], [], []];
  const add = (...row: [number, number | null, number | null]): void => {
    for (const [i, value] of row.entries()) columns[i]!.push(value!);
  };
  for (const [i, interval] of checked.entries()) {
    const { endS, ms } = interval;
    const earlier = checked[i - 1];
    if (earlier && !areNeighbours(earlier, interval)) add((earlier.endS + endS) / 2, null, null);
    if (isNormal(interval)) add(endS, ms, null);
    else add(endS, null, ms);
  }
  return columns;
}

export function trendData(trend: Trend | undefined): uPlot.AlignedData {
  if (!trend) return [[], [], [], []];
  return [trend.timesS, trend.pulseBpm, trend.rmssdMs, trend.states.map((state) => STATES.indexOf(state))];
}

/** Lets `draw` work in CSS pixels from the plot's top left corner, and keeps it inside the plot. */
function painting(
  chart: uPlot,
  draw: (pen: CanvasRenderingContext2D, xOf: (timeS: number) => number, height: number) => void,
): void {
  const { ctx: pen, bbox } = chart;
  pen.save();
  pen.beginPath();
  pen.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  pen.clip();
  pen.translate(bbox.left, bbox.top);
  pen.scale(uPlot.pxRatio, uPlot.pxRatio);
  pen.setLineDash([]);
  Object.assign(pen, { font: '12px system-ui', textAlign: 'left', textBaseline: 'top', lineWidth: 1.5 });
  pen.beginPath();
  draw(pen, (timeS) => chart.valToPos(timeS, 'x'), bbox.height / uPlot.pxRatio);
  pen.restore();
}

/** Stretches, noise, and the span that is being dragged. */
export function paintSpans(
  chart: uPlot,
  { stretches, noise }: Marks,
  dragged: TimeSpan | null,
  isNamed: boolean,
): void {
  painting(chart, (pen, xOf, height) => {
    const shade = (spans: readonly (TimeSpan & { name?: string })[], colour: string, alpha: number): void => {
      pen.fillStyle = colourOf(colour);
      for (const { fromS, toS, name } of spans) {
        const [left, right] = [Math.max(-1, xOf(fromS)), Math.min(chart.width, xOf(toS))];
        if (right < left) continue;
        pen.globalAlpha = alpha;
        pen.fillRect(left, 0, right - left, height);
        pen.globalAlpha = 1;
        for (const edge of [left, right]) pen.fillRect(edge - 0.5, 0, 1, height);
        if (name && isNamed && pen.measureText(name).width < right - left - 6)
          pen.fillText(name, left + 4, 2);
      }
    };
    shade(stretches, 'fine', 0.07);
    shade(
      noise.map((span) => ({ ...span, name: 'noise' })),
      'critical',
      0.18,
    );
    if (dragged) shade([dragged], 'text', 0.12);
  });
}

/** A dot for a trusted beat, a ring for a doubtful one, a square for a corrected one, and a cross where one was. */
export function paintBeats(chart: uPlot, beats: readonly MarkedBeat[], { beats: changes }: Marks): void {
  const { min: fromS = 0, max: toS = 0 } = chart.scales.x!;
  const y = 22;
  painting(chart, (pen, xOf, height) => {
    pen.fillStyle = pen.strokeStyle = colourOf('critical');
    for (const change of changes) {
      if (change.toS === null) cross(pen, xOf(change.fromS!), y);
      else pen.fillRect(xOf(change.toS) - 5, y - 5, 10, 10);
    }
    pen.stroke();
    if (toS - fromS > BEATS_WITHIN_S) return;
    pen.fillStyle = pen.strokeStyle = colourOf('accent');
    const [first, end] = [fromS, toS].map((edgeS) => indexAt(beats, edgeS, ({ timeS }) => timeS));
    for (const { timeS, trusted } of beats.slice(first, end)) {
      pen.beginPath();
      pen.arc(xOf(timeS), y, 3.5, 0, 2 * Math.PI);
      if (trusted) pen.fill();
      else pen.stroke();
      pen.globalAlpha = 0.3;
      pen.fillRect(xOf(timeS) - 0.5, y + 5, 1, height);
      pen.globalAlpha = 1;
    }
  });
}

/** One that lies beyond the scale stands at its edge. */
export function paintArtefacts(chart: uPlot): void {
  const [timesS, , artefactsMs] = chart.data;
  const [first = 0, last = -1] = chart.series[0]!.idxs ?? [];
  painting(chart, (pen, xOf, height) => {
    pen.strokeStyle = colourOf('warning');
    let lastX = -Infinity;
    for (let i = first; i <= last; i++) {
      const ms = artefactsMs![i];
      if (ms == null || xOf(timesS[i]!) < lastX + 1) continue;
      lastX = xOf(timesS[i]!);
      cross(pen, lastX, clamp(chart.valToPos(ms, 'y') || 0, 5, height - 5));
    }
    pen.stroke();
  });
}

export function paintStates(chart: uPlot): void {
  const [timesS, , , states] = chart.data;
  painting(chart, (pen, xOf, height) => {
    const colours = STATES.map((state) => colourOf(STATE_COLOURS[state]));
    for (let first = 0, i = 0; i < timesS.length; i++) {
      if (states![i + 1] === states![i]) continue;
      const [left, pixels] = [xOf(timesS[first - 1] ?? 0), BAR_PIXELS[STATES[states![i]!]!]];
      pen.fillStyle = colours[states![i]!]!;
      pen.fillRect(left, height - pixels, xOf(timesS[i]!) - left, pixels);
      first = i + 1;
    }
  });
}

function cross(pen: CanvasRenderingContext2D, x: number, y: number): void {
  for (const slope of [-1, 1]) {
    pen.moveTo(x - 3.5, y - 3.5 * slope);
    pen.lineTo(x + 3.5, y + 3.5 * slope);
  }
}

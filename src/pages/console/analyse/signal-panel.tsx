import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type uPlot from 'uplot';
import { beatsOf, corrected } from '../../../analysis/corrections.js';
import { clockText } from '../../../base/clock-text.js';
import type { TimeSpan } from '../../../base/marks.js';
import type { Trend } from '../../../base/report.js';
import { intervalsBetween } from '../../../signal/ecg/intervals.js';
import { checkIntervals } from '../../../signal/hrv/artefacts/check.js';
import { areNeighbours, type CheckedInterval, isNormal } from '../../../signal/hrv/intervals.js';
import type { EcgView, FoundBeats, StudyNow } from '../../../unit/console/api.js';
import { Panel } from '../../shared/parts.js';
import { request, withQuery } from '../../shared/request.js';
import {
  ECG,
  ecgData,
  INTERVALS,
  intervalData,
  paintArtefacts,
  paintBeats,
  paintSpans,
  paintStates,
  TREND,
  trendData,
} from './charts.js';
import { type Drag, type Paint, TimeChart } from './time-chart.js';
import { around, CLOSE_UP_S, fitted, isForBeats, outcomeOf, spanOf, TOOLS, type Tool } from './tools.js';
import type { MarksState } from './use-marks.js';

const NO_ECG = ecgData(undefined);

interface SignalProps {
  readonly base: string;
  readonly study: StudyNow;
  readonly found: FoundBeats;
  readonly trend: Trend | undefined;
  readonly state: MarksState;
  readonly shown: TimeSpan;
  readonly onShow: (span: TimeSpan) => void;
}

/** ECG, intervals and trend on one time axis, with the tools that work on them. */
export function SignalPanel({ base, study, found, trend, state, shown, onShow }: SignalProps): VNode {
  const { durationS, hasEcg } = study;
  const { marks, change, undo } = state;
  const [tool, setTool] = useState<Tool>('Zoom');
  const [dragged, setDragged] = useState<TimeSpan | null>(null);
  const [hint, setHint] = useState<string>();
  const ecg = useEcg(hasEcg ? `${base}/ecg` : null, shown);
  const whole = useMemo(
    () =>
      found.beats
        ? { ...found, heart: { ...found.heart!, intervals: intervalsBetween(found.beats) } }
        : found,
    [found],
  );
  const { beats, intervals, flawsS } = useMemo(() => {
    const now = corrected(whole, marks);
    const checked = checkIntervals(now.heart!.intervals, found.artefacts);
    return { beats: beatsOf(now), intervals: intervalData(checked), flawsS: flawsIn(checked) };
  }, [marks.beats, marks.noise]);

  const lengthS = shown.toS - shown.fromS;
  const middleS = shown.fromS + lengthS / 2;
  const show = (span: TimeSpan): void => {
    setHint(undefined);
    onShow(span);
  };
  const onZoom = (factor: number, aboutS: number = middleS): void =>
    show({ fromS: aboutS - factor * (aboutS - shown.fromS), toS: aboutS + factor * (shown.toS - aboutS) });
  const onPan = (share: number): void => show(around(middleS + share * lengthS, lengthS));
  const onDrag = (drag: Drag): void => {
    const isVoid = Number.isNaN(drag.nowS);
    if (tool === 'Pan') return void (isVoid || onPan((drag.startS - drag.nowS) / lengthS));
    setDragged(drag.isOver ? null : spanOf(drag, durationS));
    if (!drag.isOver || isVoid) return;
    const outcome = outcomeOf(tool, drag, { durationS, shown, marks, beats, ecg: ecg?.view });
    if (outcome.shown) show(outcome.shown);
    if (outcome.change) change(outcome.change);
    setHint(outcome.hint);
  };
  const visited = useRef<{ flawS: number; shown: TimeSpan }>(null);
  const toFlaw = (step: number): void => {
    // Near the recording's ends, the last one visited is not in the middle.
    const isThere = visited.current?.shown.fromS === shown.fromS && visited.current.shown.toS === shown.toS;
    const edgeS = step > 0 ? shown.fromS : shown.toS;
    const fromS = isThere ? visited.current!.flawS : edgeS;
    const flawS =
      step > 0 ? flawsS.find((timeS) => timeS > fromS) : flawsS.findLast((timeS) => timeS < fromS);
    if (flawS === undefined) setHint(`There is no artefact or gap ${step > 0 ? 'after' : 'before'} this.`);
    else {
      const span = around(flawS, CLOSE_UP_S);
      visited.current = { flawS, shown: fitted(span, durationS) };
      show(span);
    }
  };
  const moves: readonly (readonly [label: string, key: string, move: () => void])[] = [
    ['Earlier', 'ArrowLeft', (): void => onPan(-0.5)],
    ['Later', 'ArrowRight', (): void => onPan(0.5)],
    ['Zoom in', '+', (): void => onZoom(0.5)],
    ['Zoom out', '-', (): void => onZoom(2)],
    ['All', '0', (): void => show({ fromS: 0, toS: durationS })],
    ['Previous artefact', 'p', (): void => toFlaw(-1)],
    ['Next artefact', 'n', (): void => toFlaw(1)],
  ];
  useKeys((key) => moves.find((move) => move[1] === key)?.[2]);

  const shared = { shown, onDrag, onZoom, onPan };
  const [paintEcg, paintIntervals, paintTrend] = useMemo(() => {
    const painter =
      (isFirst: boolean, own?: Paint): Paint =>
      (chart) => {
        paintSpans(chart, marks, dragged, isFirst);
        if (isFirst) paintBeats(chart, beats, marks);
        own?.(chart);
      };
    return [painter(true), painter(!hasEcg, paintArtefacts), painter(false, paintStates)] as const;
  }, [marks, dragged]);
  const tools = (Object.keys(TOOLS) as Tool[]).filter(
    (name) => !isForBeats(name) || found.heart!.source !== 'heart-rate',
  );
  const toolbar = (
    <div class="row toolbar">
      <fieldset class="group" aria-label="Tool">
        {tools.map((name) => (
          <button
            key={name}
            type="button"
            aria-pressed={name === tool}
            onClick={() => [setTool(name), setHint(undefined)]}
          >
            {name}
          </button>
        ))}
      </fieldset>
      <button type="button" disabled={!undo} onClick={undo}>
        Undo
      </button>
    </div>
  );
  return (
    <Panel title="Signal" tools={toolbar}>
      <div class="row spread toolbar">
        <fieldset class="group" aria-label="View">
          {moves.map(([label, key, move]) => (
            <button key={label} type="button" title={`Key: ${key}`} onClick={move}>
              {label}
            </button>
          ))}
        </fieldset>
        <p class={hint ? undefined : 'muted'} role="status">
          {hint ?? TOOLS[tool]}
        </p>
      </div>
      <div
        class={tool === 'Pan' ? 'charts pans' : 'charts'}
        aria-busy={!trend || (hasEcg && ecg?.span !== shown)}
      >
        {hasEcg && <TimeChart kind={ECG} data={ecg?.data ?? NO_ECG} paint={paintEcg} {...shared} />}
        <TimeChart kind={INTERVALS} data={intervals} paint={paintIntervals} {...shared} />
        <TimeChart
          kind={TREND}
          data={useMemo(() => trendData(trend), [trend])}
          paint={paintTrend}
          {...shared}
        />
      </div>
      <p class="muted">
        Showing {clockText(shown.fromS)} to {clockText(shown.toS)}. Beats: ● trusted, ○ doubtful, ■ corrected,
        × removed.{' '}
        {trend
          ? `Pulse and RMSSD are of the ${trend.windowS} s around each point.`
          : 'The trend is being measured.'}{' '}
        The state is the monitor's, which is made for seated work and not for sleep or exercise. Ctrl and the
        wheel zoom; Shift and the wheel pan.
      </p>
    </Panel>
  );
}

/** Where each run of artefacts, and each gap, starts. */
function flawsIn(checked: readonly CheckedInterval[]): number[] {
  return checked.flatMap((interval, i) => {
    const earlier = checked[i - 1];
    if (earlier && !isNormal(earlier)) return [];
    return earlier && !areNeighbours(earlier, interval)
      ? earlier.endS
      : isNormal(interval)
        ? []
        : interval.endS;
  });
}

/** One request at a time, always for the newest span, so that the ECG keeps up with a drag. */
function useEcg(
  path: string | null,
  shown: TimeSpan,
): { span: TimeSpan; view?: EcgView; data: uPlot.AlignedData } | undefined {
  const [loaded, setLoaded] = useState<ReturnType<typeof useEcg>>();
  const isAsking = useRef(false);
  useLayoutEffect(() => {
    if (path === null || isAsking.current || loaded?.span === shown) return;
    isAsking.current = true;
    void request<EcgView>(withQuery(path, { ...shown }))
      // The console says so when the server is gone.
      .catch(() => undefined)
      .then((view) => {
        isAsking.current = false;
        setLoaded({ span: shown, view, data: ecgData(view) });
      });
  }, [shown, loaded]);
  return loaded;
}

/** Keys count anywhere on the page, except while typing. */
function useKeys(actionFor: (key: string) => (() => void) | undefined): void {
  const latest = useRef(actionFor);
  latest.current = actionFor;
  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      if (
        event.ctrlKey ||
        event.metaKey ||
        event.altKey ||
        (event.target as Element).closest('input, select, textarea, dialog')
      )
        return;
      latest.current(event.key)?.();
    };
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);
}

import './report.css';
import type { ComponentChildren, VNode } from 'preact';
import { clockText } from '../../base/clock-text.js';
import {
  captionsOf,
  measureText,
  SECTION_NAMES,
  SECTIONS,
  type SectionName,
} from '../../base/measure-names.js';
import type { Report, Section } from '../../base/report.js';
import { Icon } from './icon.js';
import { Panel } from './parts.js';
import {
  BreathPlots,
  EntropyPlot,
  IntervalPlot,
  PoincarePlot,
  SpectrumPlot,
  TemperaturePlot,
} from './report-plots.js';
import { sentence } from './words.js';

const SOURCES = { ecg: 'ECG', intervals: 'beat intervals', 'heart-rate': 'heart rate' };
const HEADLINES = ['meanHr', 'rmssd', 'sdnn', 'lfHf'];

export function ReportView({ report, tools }: { report: Report; tools?: ComponentChildren }): VNode {
  const { name, analysis, warnings, csv } = report;
  const { source, durationS, intervals, hrv } = analysis;
  return (
    <article class="stack">
      <header class="row spread">
        <div>
          <h1>{name}</h1>
          <p class="muted">
            {clockText(durationS)} of {source ? SOURCES[source] : 'signal'}, {clockText(intervals.normalS)} of
            it in normal intervals. {intervals.count} intervals, {intervals.artefactCount} of them artefacts.
          </p>
        </div>
        <div class="row unprinted">
          {tools}
          <a
            class="button"
            download={`${name}.features.csv`}
            href={`data:text/csv;charset=utf-8,${encodeURIComponent(csv)}`}
          >
            Features as CSV
          </a>
        </div>
      </header>
      {warnings.map((warning) => (
        <p key={warning} class="problem warning">
          <Icon name="warning" />
          {warning}
        </p>
      ))}
      <dl class="headlines">
        {HEADLINES.map((measure) => (
          <div key={measure} class="panel">
            <dt>{captionsOf('hrv')[measure]![0]}</dt>
            <dd>
              <strong>{valueText(hrv[measure])}</strong>{' '}
              {hrv[measure] !== null && captionsOf('hrv')[measure]![1]}
            </dd>
          </div>
        ))}
      </dl>
      <IntervalPlot {...report} />
      <div class="halves">
        <SpectrumPlot {...report} />
        <PoincarePlot {...report} />
      </div>
      <BreathPlots {...report} />
      <div class="halves">
        <TemperaturePlot {...report} />
        <EntropyPlot {...report} />
      </div>
      <Panel title="Features">
        <div class="measures">
          {SECTION_NAMES.map((section) => (
            <MeasureTable key={section} name={section} section={analysis[section]} />
          ))}
        </div>
      </Panel>
    </article>
  );
}

function valueText(value: unknown): string {
  return typeof value === 'number' ? measureText(value) : '–';
}

/** What is missing is listed once for each reason, under the values. */
function MeasureTable({ name, section }: { name: SectionName; section: Section }): VNode {
  const captions = Object.entries(captionsOf(name));
  const lacking = (reason: string | undefined): string[] =>
    captions.flatMap(([measure, [caption]]) => (section.reasons[measure] === reason ? caption : []));
  return (
    <div>
      <table>
        <caption>{SECTIONS[name].title}</caption>
        <tbody>
          {captions
            .filter(([measure]) => section[measure] !== null)
            .map(([measure, [caption, unit]]) => (
              <tr key={measure}>
                <th scope="row">{caption}</th>
                <td class="number">{valueText(section[measure])}</td>
                <td class="muted unit">{unit}</td>
              </tr>
            ))}
        </tbody>
      </table>
      {[...new Set(Object.values(section.reasons))].map((reason) => (
        <p key={reason} class="muted">
          {sentence(section.reason ?? `No ${lacking(reason).join(', ')}: ${reason}`)}
        </p>
      ))}
    </div>
  );
}

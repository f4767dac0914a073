import './report.css';
import type { ComponentChildren, VNode } from 'preact';
import {
  MAIN_MEASURES,
  meaningOf,
  normsFor,
  qualityText,
  signalText,
  valueText,
} from '../../base/main-measures.js';
import { correctionsText, spanText } from '../../base/marks.js';
import { captionsOf, lacksIn, SECTION_NAMES, SECTIONS, type SectionName } from '../../base/measure-names.js';
import type { Analysis, Report, Section } from '../../base/report.js';
import { Panel } from './parts.js';
import {
  BreathPlots,
  EntropyPlot,
  IntervalPlot,
  PoincarePlot,
  SpectrumPlot,
  TemperaturePlot,
} from './report-plots.js';
import { SideBySide, Warnings } from './side-by-side.js';
import { sentence } from './words.js';

interface ReportProps {
  readonly report: Report;
  /** Given only by the console, which has its own interval chart and comparison. The report's then show only in print. */
  readonly tools?: ComponentChildren;
}

export function ReportView({ report, tools }: ReportProps): VNode {
  const { name, analysis, warnings, madeWith, stretches, csv } = report;
  const { stretch, corrections, source } = analysis;
  const onPaper = tools ? 'stack printed' : 'stack';
  const title = [name, stretch?.name].filter(Boolean).join(', ');
  const facts = [
    ['Stretch', `${stretch ? spanText(stretch) : 'The whole recording'}: ${signalText(analysis)}`],
    ...(source
      ? [
          ['Quality', qualityText(analysis)],
          ['Corrections', correctionsText(corrections) || 'none'],
        ]
      : []),
    ...madeWith,
  ];
  return (
    <article class="stack" aria-label="Report">
      <header class="row spread">
        <h1>{title}</h1>
        <div class="row unprinted">
          {tools}
          <a
            class="button"
            download={`${title}.features.csv`}
            href={`data:text/csv;charset=utf-8,${encodeURIComponent(csv)}`}
          >
            Features as CSV
          </a>
        </div>
      </header>
      <dl class="about">
        {facts.map(([label, value]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
      <Warnings warnings={warnings} />
      <MainMeasures analysis={analysis} />
      <div class={onPaper}>
        {stretches.length > 0 && (
          <Panel title="Stretches side by side">
            <SideBySide summaries={stretches} />
          </Panel>
        )}
        <IntervalPlot {...report} />
      </div>
      <div class="halves">
        <SpectrumPlot {...report} />
        <PoincarePlot {...report} />
      </div>
      <BreathPlots {...report} />
      <div class="halves">
        <TemperaturePlot {...report} />
        <EntropyPlot {...report} />
      </div>
      <AllMeasures analysis={analysis} />
    </article>
  );
}

function MainMeasures({ analysis }: { analysis: Analysis }): VNode | null {
  const { hrv } = analysis;
  const norms = normsFor(analysis);
  if (hrv.meanNN === null) return null;
  return (
    <Panel title="Main measures">
      <dl class="headlines">
        {MAIN_MEASURES.filter((measure) => hrv[measure] !== null).map((measure) => {
          const [caption, unit] = captionsOf('hrv')[measure]!;
          const range = norms?.ranges[measure];
          return (
            <div key={measure}>
              <dt>{caption}</dt>
              <dd>
                <strong>{valueText(hrv[measure])}</strong> {unit}
                {range && <span class="muted"> · published: {range}</span>}
              </dd>
              <dd class="muted">{meaningOf(measure)}</dd>
            </div>
          );
        })}
      </dl>
      <p class="muted">
        {lacksIn('hrv', hrv.reasons, MAIN_MEASURES).map(sentence).join(' ')}{' '}
        {norms
          ? `Published is ${norms.about}. Many healthy people lie outside it.`
          : 'No published range fits: those are for about 5 minutes, or 24 hours, of true beats in a regular rhythm.'}
      </p>
    </Panel>
  );
}

function AllMeasures({ analysis }: { analysis: Analysis }): VNode {
  const present = SECTION_NAMES.filter((name) => !analysis[name].reason);
  const reasons = new Set(SECTION_NAMES.flatMap((name) => analysis[name].reason ?? []));
  const lacking = (reason: string): string[] =>
    SECTION_NAMES.flatMap((name) => (analysis[name].reason === reason ? SECTIONS[name].title : []));
  return (
    <Panel title="All measures">
      <div class="measures">
        {present.map((name) => (
          <MeasureTable key={name} name={name} section={analysis[name]} />
        ))}
      </div>
      {[...reasons].map((reason) => (
        <p key={reason} class="muted">
          {sentence(`${lacking(reason).join(', ')}: ${reason}`)}
        </p>
      ))}
    </Panel>
  );
}

function MeasureTable({ name, section }: { name: SectionName; section: Section }): VNode {
  return (
    <div>
      <table>
        <caption>{SECTIONS[name].title}</caption>
        <tbody>
          {Object.entries(captionsOf(name))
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
      {lacksIn(name, section.reasons).map((lack) => (
        <p key={lack} class="muted">
          {sentence(lack)}
        </p>
      ))}
    </div>
  );
}

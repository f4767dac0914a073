import '../shared/styles.css';
import './styles.css';
import { render } from 'preact-render-to-string';
import type { Report } from '../../base/report.js';
import { ReportView } from '../shared/report-view.js';

/** Runs in Node, not in a browser. `styles` is what this file's own imports were bundled into. */
export function renderReport(report: Report, styles: string): string {
  const body = render(
    <>
      <title>{`${report.name} · cabpulse`}</title>
      <main>
        <ReportView report={report} />
        <p class="muted">Made by cabpulse, which is no medical device. These figures diagnose nothing.</p>
      </main>
    </>,
  );
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="cabpulse report, version 1">
<meta http-equiv="content-security-policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>${styles}</style>
${body}
</html>
`;
}

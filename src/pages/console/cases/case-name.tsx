import type { VNode } from 'preact';
import { clockText } from '../../../base/clock-text.js';
import { PROFILE_STEPS } from '../../../base/names.js';
import type { ListedCase } from '../../../unit/console/api.js';
import { STEP_TITLES } from '../calibrate/steps.js';

const RETAINED = /, retained on (\d{4}-\d\d-\d\d)$/;
/** As `newCaseId` writes it. */
const DATED_ID = /^(\d{4})(\d\d)(\d\d)-(\d\d)(\d\d)-/;

export function caseName({ id, kind, person, source }: ListedCase): string {
  if (kind === 'profile') return `${person}: stress profile`;
  // A shipped case's id is its person's, and then a task or a time.
  if (id.startsWith(`${person}/`)) {
    const part = id
      .slice(person.length + 1)
      .replace(/^(\d+)s$/, (_, timeS) => `at ${clockText(Number(timeS))}`);
    return `${person.replace('/', ' ')}: ${part}`;
  }
  const step = PROFILE_STEPS.find((name) => id.endsWith(`-${name}`));
  return `${person}: ${step ? `profile step "${STEP_TITLES[step]}"` : source.replace(RETAINED, '')}`;
}

export function caseLink({ id, kind }: ListedCase): string {
  return `#/cases/${kind === 'window' ? 'case' : 'profile'}/${encodeURIComponent(id)}`;
}

export function CaseOrigin({ known: { id, source, labelledBy } }: { known: ListedCase }): VNode {
  const [, ...parts] = DATED_ID.exec(id) ?? [];
  const [year, month, day, hour, minute] = parts;
  const date = year
    ? new Date(`${year}-${month}-${day}T${hour}:${minute}Z`).toLocaleString('en-GB', {
        dateStyle: 'medium',
        timeStyle: 'short',
      })
    : RETAINED.exec(source)?.[1];
  return (
    <span title={`Id: ${id}`}>
      {date ? `${date}, from` : 'From'} {source.replace(RETAINED, '')}. Labelled by {labelledBy}.
    </span>
  );
}

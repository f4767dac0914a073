import { InputError } from '../../base/input-error.js';
import { PROFILE_LABELS, STRESS_LEVELS } from '../../base/names.js';
import type { StoredCase } from './case-file.js';

export const REVIEWER = 'a reviewer';

/** A person who sets a label thereby confirms it. */
export function relabelled<Known extends StoredCase>(known: Known, label: string): Known {
  const labels: readonly string[] = known.kind === 'window' ? STRESS_LEVELS : PROFILE_LABELS;
  if (!labels.includes(label))
    throw new InputError(`case ${known.id}`, `a ${known.kind} case is one of ${labels.join(', ')}`);
  return { ...known, label, labelledBy: REVIEWER, status: 'confirmed' };
}

export function confirmed(known: StoredCase): StoredCase {
  if (known.label === null) throw new InputError(`case ${known.id}`, 'has no label to confirm; relabel it');
  if (known.status === 'confirmed') return known;
  return {
    ...known,
    labelledBy: `${known.labelledBy.slice(0, 250)}; confirmed by ${REVIEWER}`,
    status: 'confirmed',
  };
}

import type { VNode } from 'preact';
import { STRESS_LEVELS } from '../../../base/names.js';
import { WEIGHT_PRESET_NAMES } from '../../../base/settings/weight-presets.js';
import type { Choices } from '../../../unit/console/api.js';

const K_CHOICES = [1, 2, 3, 5, 9, 15, 25, 45, 75];
const SCOPES = {
  all: 'all cases',
  driver: "this driver's",
  ...Object.fromEntries(STRESS_LEVELS.map((label) => [label, `labelled ${label}`])),
};

interface ChoicesProps {
  readonly configured: Choices;
  readonly choices: Choices;
  readonly onChange: (choices: Choices) => void;
}

export function ChoicesForm({ configured, choices, onChange }: ChoicesProps): VNode {
  const select = <Key extends keyof Choices>(
    key: Key,
    label: string,
    offered: readonly Choices[Key][],
  ): VNode => {
    const values = [...new Set([...offered, configured[key]])];
    const wordsFor = (value: Choices[Key]): string =>
      typeof value === 'object' ? 'as configured' : key === 'scope' ? SCOPES[value as 'all'] : String(value);
    return (
      <label>
        {label}
        <select
          onChange={({ currentTarget }) =>
            onChange({ ...choices, [key]: values[currentTarget.selectedIndex] })
          }
        >
          {values.map((value) => (
            <option key={wordsFor(value)} selected={value === choices[key]}>
              {wordsFor(value)}
            </option>
          ))}
        </select>
      </label>
    );
  };
  const changed = Object.entries(choices).filter(
    ([key, value]) => value !== configured[key as keyof Choices],
  );
  return (
    <>
      <div class="fields">
        {select('weights', 'Weights', ['learned', ...WEIGHT_PRESET_NAMES])}
        {select('k', 'Cases that vote (k)', ['learned', ...K_CHOICES])}
        {select('similarity', 'Similarity', ['euclidean', 'fuzzy'])}
        {select('scope', 'Scope', Object.keys(SCOPES) as Choices['scope'][])}
      </div>
      {changed.length > 0 && (
        <p class="muted">
          Only this page uses these. For the monitor, put{' '}
          <code>"classifier": {JSON.stringify(Object.fromEntries(changed))}</code> in the settings file.
        </p>
      )}
    </>
  );
}

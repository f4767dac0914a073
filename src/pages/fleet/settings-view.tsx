import type { VNode } from 'preact';
import { useContext, useState } from 'preact/hooks';
import {
  changeWords,
  reachWords,
  type SettingsDifference,
  type SettingsOverview,
  type SettingsScope,
  scopeWords,
} from '../../base/protocol/units-api.js';
import { changesOf, type SentSettings, type SettingChange, valuesOf } from '../../base/settings/sent.js';
import { useAction } from '../shared/hooks.js';
import { Dialog, Empty, Facts, FormEnd, Panel, Problem, submitting } from '../shared/parts.js';
import { request } from '../shared/request.js';
import { Live, useLive } from './live.js';
import { UnitTable } from './units-view.js';
import { timeText } from './words.js';

const REFRESH_GAP_MS = 1000;

interface Draft extends SettingsScope {
  readonly text: string;
}

/** Typed text belongs to its scope, since it would replace all of another's. A file's has none yet. */
interface Typed {
  readonly text: string;
  readonly scope?: SettingsScope;
}

const textOf = (settings: SentSettings = {}): string => JSON.stringify(settings, null, 2);

export function SettingsView({ sites }: { sites: readonly string[] }): VNode {
  const { site } = useContext(Live);
  // Of every site, since the editor offers each.
  const { data, error } = useLive<SettingsOverview>('api/settings', REFRESH_GAP_MS);
  const [shown, setShown] = useState<{ draft: Draft; difference: SettingsDifference } | null>(null);
  const [typed, setTyped] = useState<Typed>();
  const show = async (draft: Draft): Promise<void> =>
    setShown({ draft, difference: await request('api/settings', 'POST', draft) });
  if (!data) return <Problem>{error}</Problem>;
  return (
    <>
      <h1>Settings</h1>
      <div class="columns">
        <div class="stack">
          <Editor {...data} sites={sites} typed={typed} onType={setTyped} onSubmit={show} />
          <UnitTable key={site} title="Units" order="settings" />
        </div>
        <div class="stack">
          {data.inForce.map((version) => (
            <Panel key={version.number} title={scopeWords(version)}>
              <Facts
                pairs={[...valuesOf(version.settings)].map(([key, value]) => [key, JSON.stringify(value)])}
              />
            </Panel>
          ))}
          <Panel title="History">
            {data.history.length === 0 && <Empty>Nothing has been set.</Empty>}
            <ol class="alerts">
              {data.history.map(({ number, at, by, settings, before, ...scope }) => (
                <li key={number}>
                  <strong>
                    Version {number}: {scopeWords(scope)}
                  </strong>
                  <p class="muted">
                    {timeText(at)} by {by}
                  </p>
                  <Changes changes={changesOf(before, settings)} />
                  {(data.hasAllSites || scope.site || scope.unit) && (
                    <GoBack onClick={() => show({ ...scope, text: textOf(before) })} />
                  )}
                </li>
              ))}
            </ol>
          </Panel>
        </div>
      </div>
      {shown && (
        <DifferenceDialog
          {...shown}
          onApplied={() => shown.draft.text === typed?.text && setTyped(undefined)}
          onClose={() => setShown(null)}
        />
      )}
    </>
  );
}

function GoBack({ onClick }: { onClick: () => Promise<void> }): VNode {
  const { run, error } = useAction();
  return (
    <>
      <button type="button" onClick={() => run(onClick)}>
        Go back to before this
      </button>
      <Problem>{error}</Problem>
    </>
  );
}

interface EditorProps extends Pick<SettingsOverview, 'inForce' | 'hasAllSites'> {
  readonly sites: readonly string[];
  /** Until somebody types, the text is what is set now. */
  readonly typed: Typed | undefined;
  readonly onType: (typed: Typed) => void;
  readonly onSubmit: (draft: Draft) => Promise<void>;
}

function Editor({ sites, inForce, hasAllSites, typed, onType, onSubmit }: EditorProps): VNode {
  const [scope, setScope] = useState<SettingsScope>({
    site: hasAllSites ? null : (sites[0] ?? null),
    unit: null,
  });
  const { run, isBusy, error } = useAction();
  const isChosen = ({ site, unit }: SettingsScope): boolean => site === scope.site && unit === scope.unit;
  const text =
    typed && isChosen(typed.scope ?? scope) ? typed.text : textOf(inForce.find(isChosen)?.settings);
  const choose = (choice: string): void =>
    setScope({
      site: choice.startsWith('site ') ? choice.slice(5) : null,
      unit: choice === 'unit' ? '' : null,
    });
  return (
    <Panel title="Change">
      <form class="stack" onSubmit={submitting(() => run(() => onSubmit({ ...scope, text })))}>
        <div class="row">
          <label>
            For
            <select onChange={(event) => choose(event.currentTarget.value)}>
              {hasAllSites && <option value="fleet">The whole fleet</option>}
              {sites.map((site) => (
                <option key={site} value={`site ${site}`}>
                  Site {site}
                </option>
              ))}
              <option value="unit">One unit</option>
            </select>
          </label>
          {scope.unit !== null && (
            <label>
              Its id
              <input
                required
                value={scope.unit}
                onInput={(event) => setScope({ site: null, unit: event.currentTarget.value.trim() })}
              />
            </label>
          )}
          <label>
            From a file
            <input
              type="file"
              accept=".json"
              onChange={(event) => event.currentTarget.files?.[0]?.text().then((text) => onType({ text }))}
            />
          </label>
        </div>
        <label>
          All that is set for it, as in a settings file
          <textarea
            class="code"
            rows={9}
            spellcheck={false}
            value={text}
            onInput={(event) => onType({ text: event.currentTarget.value, scope })}
          />
        </label>
        <p class="muted">
          For example <code>{'{"alerts": {"silent": false}, "breaks": {"dueAfterS": 14400}}'}</code>. A unit's
          settings go before its site's, and those before the fleet's.
        </p>
        <Problem>{error}</Problem>
        <div class="row">
          <button type="submit" class="primary" disabled={isBusy}>
            Show the difference
          </button>
        </div>
      </form>
    </Panel>
  );
}

function DifferenceDialog({
  draft,
  difference,
  onApplied,
  onClose,
}: {
  draft: Draft;
  difference: SettingsDifference;
  onApplied: () => void;
  onClose: () => void;
}): VNode {
  const action = useAction();
  const { number, changes } = difference;
  const apply = submitting(() =>
    action.run(() =>
      request('api/settings', 'POST', { ...draft, number })
        .then(onApplied)
        .then(onClose),
    ),
  );
  return (
    <Dialog title={scopeWords(draft)} onClose={onClose}>
      <form class="stack" onSubmit={apply}>
        {changes.length > 0 ? <Changes changes={changes} /> : <p>Those are the settings already.</p>}
        <p class="muted">{reachWords(difference)}</p>
        <FormEnd
          verb="Apply"
          action={{ ...action, isBusy: action.isBusy || changes.length === 0 }}
          onCancel={onClose}
        />
      </form>
    </Dialog>
  );
}

function Changes({ changes }: { changes: readonly SettingChange[] }): VNode {
  return <p class="code">{changes.map(changeWords).join('\n')}</p>;
}

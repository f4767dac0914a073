import '../shared/styles.css';
import './styles.css';
import { render, type VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { Overview } from '../../base/protocol/fleet-api.js';
import { Frame } from '../shared/frame.js';
import { useEvents, useFetched, useHidden, useRoute } from '../shared/hooks.js';
import { Problem } from '../shared/parts.js';
import { withQuery } from '../shared/request.js';
import { SignedIn, SignOut } from '../shared/sign-in.js';
import { AcknowledgeDialog } from './acknowledge.js';
import { Alarm, useAlarmSwitch } from './alarm.js';
import { CriticalBanner } from './critical-banner.js';
import { FleetView } from './fleet-view.js';
import { type Acknowledging, Live, Revision, useChoices } from './live.js';
import { MachineView } from './machine-view.js';
import { ReportView } from './report-view.js';
import { SettingsView } from './settings-view.js';
import { UnitsView } from './units-view.js';

/** Two of the server's heartbeats and a half. */
const SILENT_AFTER_MS = 25_000;
const HIDDEN_REFRESH_MS = 5000;

function Dashboard({ dispatcher }: { dispatcher: string }): VNode {
  const [revision, setRevision] = useState(0);
  const [choices, choose] = useChoices();
  const site = choices.site || undefined;
  const [query, setQuery] = useState({ search: '', offset: 0 });
  const [acknowledging, setAcknowledging] = useState<Acknowledging | null>(null);
  const [isAlarmOn, setAlarmOn] = useAlarmSwitch();
  // A browser slows the timers of a tab in the background, so an alarm needs the events there too.
  const isLive = useEvents(() => setRevision((last) => last + 1), SILENT_AFTER_MS, isAlarmOn);
  const { data: overview, error } = useFetched<Overview>(
    withQuery('api/overview', { ...query, site }),
    revision,
  );
  const [section, unit] = useRoute();
  const isHidden = useHidden();
  useEffect(() => {
    // A tab in the background may get no events, but its title still counts the alerts.
    const timer = isHidden
      ? setInterval(() => setRevision((last) => last + 1), HIDDEN_REFRESH_MS)
      : undefined;
    return () => clearInterval(timer);
  }, [isHidden]);
  const alertCount = overview?.counts.alert;
  useEffect(() => {
    document.title = `${alertCount ? `(${alertCount}) ` : ''}cabpulse fleet`;
  }, [alertCount]);

  const narrow = (change: Partial<typeof query>): void => setQuery({ ...query, offset: 0, ...change });
  const views = {
    '': 'Machines',
    report: 'Report',
    health: 'Units',
    ...(overview?.isAdministrator && { settings: 'Settings' }),
  };
  const current = section && Object.hasOwn(views, section) ? section : '';
  const links = (
    <nav aria-label="Views">
      {Object.entries(views).map(([name, title]) => (
        <a key={name} href={`#/${name}`} aria-current={name === current ? 'page' : undefined}>
          {title}
        </a>
      ))}
      {overview && (overview.sites.length > 1 || site) && (
        <select
          aria-label="Site"
          value={site ?? ''}
          onChange={(event) => {
            choose({ site: event.currentTarget.value || undefined });
            narrow({});
          }}
        >
          <option value="">All sites</option>
          {[...new Set([...overview.sites, site ?? []].flat())].map((name) => (
            <option key={name} value={name}>
              {name}
            </option>
          ))}
        </select>
      )}
    </nav>
  );
  const tools = (
    <>
      <Alarm alerts={overview?.unacknowledged ?? []} isOn={isAlarmOn} onSwitch={setAlarmOn} />
      <span class="muted who">
        {dispatcher}
        {overview?.isReadOnly && ', read-only'}
      </span>
      <SignOut />
    </>
  );
  const view = (): VNode | undefined => {
    if (section === 'units' && unit) return <MachineView key={unit} unit={unit} />;
    if (current === 'health') return <UnitsView key={site} />;
    if (current === 'settings') return <SettingsView sites={overview!.sites} />;
    if (current === 'report') return <ReportView days={choices} onDays={choose} />;
    return (
      overview && (
        <FleetView
          overview={overview}
          search={query.search}
          offset={query.offset}
          onSearch={(search) => narrow({ search })}
          onOffset={(offset) => narrow({ offset })}
        />
      )
    );
  };
  const inSight = current || unit ? [unit] : overview?.machines.map((machine) => machine.unit);
  const outOfSight =
    overview?.unacknowledgedAtAllSites.filter((alert) => !inSight?.includes(alert.unit)) ?? [];
  const failure = isLive ? error : 'The connection to the server is lost.';
  const isReadOnly = overview?.isReadOnly ?? true;
  const isOutOfDate = Boolean(failure);
  const live = useMemo(
    () => ({ site, isReadOnly, isOutOfDate, startAcknowledging: setAcknowledging }),
    [site, isReadOnly, isOutOfDate],
  );
  return (
    <Live.Provider value={live}>
      <Revision.Provider value={revision}>
        <Frame name="fleet" links={links} tools={tools}>
          <div class="banners">
            <Problem>{troubleOf(failure, overview)}</Problem>
            <CriticalBanner alerts={outOfSight} />
          </div>
          {view()}
          {acknowledging && (
            <AcknowledgeDialog
              what={acknowledging}
              dispatcher={dispatcher}
              onClose={() => setAcknowledging(null)}
            />
          )}
        </Frame>
      </Revision.Provider>
    </Live.Provider>
  );
}

/** A quiet dashboard must mean a quiet fleet, so whatever could hide an alert is said at the top. */
function troubleOf(failure: string | undefined, overview: Overview | undefined): string | null {
  if (failure) return `${failure} What you see is out of date.`;
  if (!overview) return null;
  const unseen = 'New alerts wait in the cabs, and do not show here.';
  if (!overview.isBrokerConnected) return `The server cannot reach its broker. ${unseen}`;
  if (!overview.isStoring) return `The server cannot write to its database. ${unseen}`;
  const { failingWebhookCount: webhook, failingEmailCount: email } = overview;
  const failures = [
    overview.hasOldAccounts &&
      'The broker has not read the latest accounts. New units cannot connect, and revoked ones still can. Have it reloaded.',
    webhook > 0 && `The webhook fails. Critical alerts waiting for it: ${webhook}.`,
    email > 0 && `E-mail fails. Critical alerts waiting for it: ${email}.`,
  ];
  return failures.filter(Boolean).join(' ');
}

const hint = (
  <>
    No account? Whoever runs the server adds one with <code>cabpulse fleet dispatchers add NAME</code>.
  </>
);
render(
  <SignedIn pageName="fleet" asksName hint={hint}>
    {(dispatcher) => <Dashboard key={dispatcher} dispatcher={dispatcher} />}
  </SignedIn>,
  document.body,
);

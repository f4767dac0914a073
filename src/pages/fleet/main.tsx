import '../shared/styles.css';
import './styles.css';
import { render, type VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { FleetAlert, Overview } from '../../base/protocol/fleet-api.js';
import { Frame } from '../shared/frame.js';
import { useEvents, useFetched, useHidden, useRoute } from '../shared/hooks.js';
import { Problem } from '../shared/parts.js';
import { withQuery } from '../shared/request.js';
import { SignedIn, SignOut } from '../shared/sign-in.js';
import { AcknowledgeDialog } from './acknowledge.js';
import { FleetView } from './fleet-view.js';
import { Live } from './live.js';
import { MachineView } from './machine-view.js';

/** Two of the server's heartbeats and a half. */
const SILENT_AFTER_MS = 25_000;
const HIDDEN_REFRESH_MS = 5000;

function Dashboard({ dispatcher }: { dispatcher: string }): VNode {
  const [revision, setRevision] = useState(0);
  const [search, setSearch] = useState('');
  const [acknowledging, setAcknowledging] = useState<FleetAlert | null>(null);
  const isLive = useEvents(() => setRevision((last) => last + 1), SILENT_AFTER_MS);
  const { data: overview, error } = useFetched<Overview>(withQuery('api/overview', { search }), revision);
  const [section, unit] = useRoute();
  const isHidden = useHidden();
  useEffect(() => {
    // A tab in the background gets no events, but its title still counts the alerts.
    const timer = isHidden
      ? setInterval(() => setRevision((last) => last + 1), HIDDEN_REFRESH_MS)
      : undefined;
    return () => clearInterval(timer);
  }, [isHidden]);
  const alertCount = overview?.counts.alert;
  useEffect(() => {
    document.title = `${alertCount ? `(${alertCount}) ` : ''}cabpulse fleet`;
  }, [alertCount]);

  const tools = (
    <>
      <span class="muted who">{dispatcher}</span>
      <SignOut />
    </>
  );
  return (
    <Live.Provider value={{ revision, startAcknowledging: setAcknowledging }}>
      <Frame name="fleet" tools={tools}>
        <Problem>{troubleOf(isLive ? error : 'The connection to the server is lost.', overview)}</Problem>
        {section === 'units' && unit ? (
          <MachineView key={unit} unit={unit} />
        ) : (
          overview && <FleetView overview={overview} search={search} onSearch={setSearch} />
        )}
        {acknowledging && <AcknowledgeDialog alert={acknowledging} onClose={() => setAcknowledging(null)} />}
      </Frame>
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
  const { failingWebhookCount } = overview;
  return failingWebhookCount > 0
    ? `The webhook fails. Critical alerts waiting for it: ${failingWebhookCount}.`
    : null;
}

const hint = (
  <>
    No account? Whoever runs the server adds one with <code>cabpulse fleet dispatchers add NAME</code>.
  </>
);
render(
  <SignedIn pageName="fleet" asksName hint={hint}>
    {(dispatcher) => <Dashboard dispatcher={dispatcher} />}
  </SignedIn>,
  document.body,
);

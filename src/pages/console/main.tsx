import '../shared/styles.css';
import { t } from '../shared/words.js';
import '../shared/report.css';
import './styles.css';
import { render, type VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Live } from '../../unit/console/api.js';
import { Frame } from '../shared/frame.js';
import { useEvents, useRoute } from '../shared/hooks.js';
import { Empty, Problem } from '../shared/parts.js';
import { SignedIn, SignOut } from '../shared/sign-in.js';
import { AnalyseView } from './analyse/analyse-view.js';
import { CalibrateView } from './calibrate/calibrate-view.js';
import { CasesView } from './cases/cases-view.js';
import { AlertBar } from './live/alert-bar.js';
import { LiveView } from './live/live-view.js';
import { CardView } from './shift/card-view.js';
import { ShiftView } from './shift/shift-view.js';

/** Three of the unit's heartbeats. */
const SILENT_AFTER_MS = 6500;
const VIEWS = {
  live: 'Live',
  shift: t('My shift'),
  calibrate: t('Calibrate'),
  analyse: 'Analyse',
  cases: 'Cases',
};
const STANDALONE_VIEWS = ['analyse', 'cases'];

function Console(): VNode {
  const [live, setLive] = useState<Live | null>(null);
  const isConnected = useEvents(setLive, SILENT_AFTER_MS);
  const [wanted = '', ...rest] = useRoute();
  const views = Object.entries(VIEWS).filter(
    ([name]) => !live?.standalone || STANDALONE_VIEWS.includes(name),
  );
  const isOffered = views.some(([name]) => name === wanted) || (wanted === 'card' && !live?.standalone);
  const view = isOffered ? wanted : views[0]![0];
  const links = (
    <nav aria-label="Views">
      {views.map(([name, title]) => (
        <a key={name} href={`#/${name}`} aria-current={name === view ? 'page' : undefined}>
          {title}
        </a>
      ))}
    </nav>
  );
  const stalled = live?.isStalled ? t('The signal has stopped.') : null;
  const lost = live?.standalone ? 'cabpulse console has ended.' : t('The connection to the unit is lost.');
  const trouble = isConnected ? stalled : lost;
  return (
    <Frame name={live?.unit ?? 'console'} links={links} tools={live?.hasPassword && <SignOut />}>
      <div class="stack pinned unprinted">
        <Problem>{trouble && `${trouble} ${t('What you see is out of date.')}`}</Problem>
        {live?.cab && <AlertBar alerts={live.cab.alerts} />}
      </div>
      {live?.cab || live?.standalone ? (
        <div class={trouble && ['live', 'shift'].includes(view) ? 'stack stale' : 'stack'}>
          {live.cab && (
            <>
              {view === 'live' && <LiveView cab={live.cab} origin={live.origin} usesStrap={live.usesStrap} />}
              {view === 'shift' && <ShiftView cab={live.cab} />}
              {view === 'card' && <CardView uplink={live.cab.uplink} />}
              {view === 'calibrate' && <CalibrateView cab={live.cab} calibration={live.calibration} />}
            </>
          )}
          {view === 'analyse' && <AnalyseView upload={live.upload} hasFolder={live.standalone !== null} />}
          {view === 'cases' && (
            <CasesView
              route={rest}
              driver={(live.cab ?? live.standalone)!.driver}
              hasMonitor={!live.standalone}
            />
          )}
        </div>
      ) : (
        <Empty>{t('Waiting for the first second of signal.')}</Empty>
      )}
    </Frame>
  );
}

render(
  <SignedIn pageName="console" asksName={false} hint={t('Whoever installed this unit has set its password.')}>
    {() => <Console />}
  </SignedIn>,
  document.body,
);

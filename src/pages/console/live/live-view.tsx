import './styles.css';
import type { VNode } from 'preact';
import { clockText } from '../../../base/clock-text.js';
import type { CabNow } from '../../../unit/console/api.js';
import { Facts, Panel } from '../../shared/parts.js';
import { percent, sentence } from '../../shared/words.js';
import { DriverChoice } from '../driver-choice.js';
import { StateWords } from '../states.js';
import { BreakButton } from './break-button.js';
import { EcgPanel } from './ecg.js';
import { Lamps } from './lamps.js';
import { Straps } from './straps.js';
import { TimelinePanel } from './timeline.js';

export function LiveView({
  cab,
  origin,
  usesStrap,
}: {
  cab: CabNow;
  origin: string;
  usesStrap: boolean;
}): VNode {
  const { verdict, heartRateBpm, restBpm, baseline, driver, workedS } = cab;
  return (
    <>
      <section class="panel summary" aria-label="State">
        <div>
          <StateWords state={verdict.state} />
          <p class="muted">{reasonFor(cab)}</p>
        </div>
        <p class="pulse">
          <strong>{heartRateBpm ?? '–'}</strong> bpm
        </p>
      </section>
      <div class="columns">
        <div class="stack">
          <EcgPanel cab={cab} height={170} />
          <TimelinePanel cab={cab} />
        </div>
        <div class="stack">
          <Panel title="Cab panel">
            <Lamps cab={cab} />
          </Panel>
          <Panel title="Driver" tools={<DriverChoice driver={driver} />}>
            <Facts
              pairs={[
                ['Id', driver ?? 'unnamed'],
                ['Baseline', restBpm === null ? 'being learned' : `${restBpm} bpm at rest, ${baseline}`],
                ['At work since a break', clockText(workedS)],
              ]}
            />
            <BreakButton isOnBreak={cab.isBreakDeclared} />
          </Panel>
          <Panel title="Unit" tools={usesStrap && <Straps />}>
            <Facts
              pairs={[
                ['Signal', origin],
                ['Fleet uplink', uplinkWords(cab)],
              ]}
            />
          </Panel>
        </div>
      </div>
    </>
  );
}

function reasonFor({ verdict: { reason, confidence }, judgedBpm, restBpm }: CabNow): VNode | string {
  if (reason) return sentence(reason);
  const rise = judgedBpm && restBpm ? judgedBpm / restBpm - 1 : null;
  return (
    <>
      {rise !== null &&
        `Over the last minutes the pulse was ${judgedBpm} bpm, ${percent(Math.abs(rise))} ${rise < 0 ? 'below' : 'above'} this driver's rest. `}
      The <a href="#/cases/live">nearest cases</a> give this state {percent(confidence)} of their vote.
    </>
  );
}

function uplinkWords({ uplink }: CabNow): string {
  if (!uplink) return 'none';
  const waiting = uplink.waitingCount > 0 ? `, ${uplink.waitingCount} waiting` : '';
  return `${uplink.isConnected ? 'connected' : 'offline'}${waiting}`;
}

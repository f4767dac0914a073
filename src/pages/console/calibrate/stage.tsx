import type { VNode } from 'preact';
import { PROTOCOL } from '../../../stress/profile/protocol.js';
import type { CalibrationNow } from '../../../unit/console/api.js';
import { Facts, Problem } from '../../shared/parts.js';
import { Pacer } from './pacer.js';
import { minutesText, STEP_TITLES } from './steps.js';

const RATINGS = Array.from({ length: 11 }, (_, rating) => rating);

interface StageProps {
  readonly calibration: CalibrationNow;
  readonly send: (path: string, body?: object) => void;
}

/** What the driver is to do or answer now. */
export function Stage({ calibration, send }: StageProps): VNode {
  if (calibration.phase === 'saving') return <p role="status">Saving…</p>;
  if (calibration.phase === 'unsaved')
    return (
      <>
        <Problem>It could not be saved: {calibration.error}</Problem>
        <button type="button" class="primary" onClick={() => send('/save')}>
          Try again
        </button>
      </>
    );
  if (calibration.phase === 'done') {
    const { driver, restBpm, confirmedCount, pendingCount, match } = calibration;
    return (
      <>
        <h1>Stored for {driver}</h1>
        <Facts
          pairs={[
            ['Pulse at rest', `${restBpm} bpm`],
            ['Cases confirmed', confirmedCount],
            [
              'Cases that await review',
              <a key="review" href="#/cases">
                {pendingCount}
              </a>,
            ],
            ['Nearest profile', match.label === 'unknown' ? 'none to match yet' : match.label],
          ]}
        />
      </>
    );
  }

  const index = calibration.results.length;
  const { name, durationS, cues, intends } = PROTOCOL[index]!;
  const heading = (
    <h1>
      Step {index + 1} of {PROTOCOL.length}: {STEP_TITLES[name]}
    </h1>
  );
  const repeat = (words: string, look?: string): VNode => (
    <button type="button" class={look} onClick={() => send('/repeat', { step: index })}>
      {words}
    </button>
  );
  const rate = (rating: number | null): void => send('/rating', { step: index, rating });
  if (calibration.phase === 'running')
    return (
      <>
        {heading}
        <p class="cue" role="status">
          {cues.findLast(({ atS }) => atS <= calibration.elapsedS)!.text}
        </p>
        {name === 'deepBreathing' && <Pacer />}
        <p class="countdown" role="timer">
          {minutesText(durationS - calibration.elapsedS)}
        </p>
        <progress aria-label="Time in this step" value={calibration.elapsedS / durationS} />
        {repeat('Restart this step')}
      </>
    );
  if (calibration.isSpoiled)
    return (
      <>
        {heading}
        <Problem>Noise spoiled this step. Press the electrodes on, and rest the hands.</Problem>
        <div class="row">
          {repeat('Repeat this step', 'primary')}
          {index > 0 && (
            <button type="button" onClick={() => rate(null)}>
              Go on without it
            </button>
          )}
        </div>
      </>
    );
  return (
    <>
      {heading}
      <fieldset class="ratings">
        <legend class="cue">
          {intends
            ? `How ${intends === 'high' ? 'stressed' : 'relaxed'} did that make you?`
            : 'How well did that go?'}
        </legend>
        {RATINGS.map((rating) => (
          <button key={rating} type="button" onClick={() => rate(rating)}>
            {rating}
          </button>
        ))}
      </fieldset>
      <p class="muted">
        0 is not at all, and 10 is fully.
        {index + 1 < PROTOCOL.length && ' The next step starts with your answer.'}
      </p>
      <div class="row">
        <button type="button" onClick={() => rate(null)}>
          Skip the rating
        </button>
        {repeat('Repeat this step')}
      </div>
    </>
  );
}

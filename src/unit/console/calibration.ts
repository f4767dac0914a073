import type { HeartSignal, Interval } from '../../base/heart-signal.js';
import { reasonOf } from '../../base/input-error.js';
import type { Settings } from '../../base/settings/schema.js';
import { type CaseStore, newCaseId } from '../../io/storage/case-store.js';
import { saveCalibration } from '../../io/storage/save-calibration.js';
import { HttpError } from '../../io/web/app.js';
import { restingBpm } from '../../stress/monitor/baseline/driver-baseline.js';
import type { Second } from '../../stress/monitor/feeds/second.js';
import type { WindowFeatures } from '../../stress/monitor/window.js';
import { calibrationFrom } from '../../stress/profile/calibration.js';
import { PROTOCOL, type ProtocolStep } from '../../stress/profile/protocol.js';
import { pulsesOf } from '../../stress/profile/reaction.js';
import { type StepResult, stepFeatures } from '../../stress/profile/session.js';
import type { CalibrationNow } from './api.js';

export interface CalibrationSetup {
  readonly signal: Pick<HeartSignal, 'kind' | 'origin'>;
  readonly settings: Settings;
  readonly dataDir: string;
  readonly cases: CaseStore;
  readonly warn: (message: string) => void;
}

/** The stress profile beside a monitor that runs on. What the signal brings between two steps belongs to neither. */
export class GuidedCalibration {
  private readonly results: StepResult[] = [];
  private readonly id = newCaseId();
  private intervals: Interval[] = [];
  private startS: number | null = null;
  private elapsedS = 0;
  /** Of the step that awaits its rating. */
  private measured: { features: WindowFeatures | null } | null = null;
  private ending: CalibrationNow | null = null;

  constructor(
    private readonly setup: CalibrationSetup,
    private readonly driver: string,
  ) {}

  get runningStep(): ProtocolStep | null {
    return this.measured ? null : (PROTOCOL[this.results.length] ?? null);
  }

  get now(): CalibrationNow {
    if (this.ending) return this.ending;
    return this.measured
      ? { ...this.progress, phase: 'rating', isSpoiled: this.measured.features === null }
      : { ...this.progress, phase: 'running', elapsedS: this.elapsedS };
  }

  add({ timeS, intervals }: Second): void {
    const step = this.runningStep;
    if (!step) return;
    this.startS ??= timeS - 1;
    this.elapsedS = timeS - this.startS;
    this.intervals.push(...intervals);
    if (this.elapsedS < step.durationS) return;
    const signal = { source: this.setup.signal.kind, startS: this.startS, intervals: this.intervals };
    this.measured = { features: stepFeatures(step, signal, this.setup.settings) };
  }

  /** `stepIndex` keeps a second click, or a second page, from acting on the next step. */
  repeat(stepIndex: number): void {
    if (stepIndex !== this.results.length || this.ending) throw new HttpError(409, 'That step is over.');
    this.begin();
  }

  async rate(stepIndex: number, rating: number | null): Promise<void> {
    if (stepIndex !== this.results.length || !this.measured)
      throw new HttpError(409, 'That step awaits no rating.');
    const { features } = this.measured;
    if (stepIndex === 0 && !features)
      throw new HttpError(409, 'The first step gives the baseline, so it must be repeated.');
    this.results.push({ step: PROTOCOL[stepIndex]!, features, rating });
    this.begin();
    if (this.results.length === PROTOCOL.length) await this.save();
  }

  /** A failure keeps the fifteen minutes, to be saved at the next try. */
  async save(): Promise<void> {
    if (this.results.length < PROTOCOL.length || (this.ending && this.ending.phase !== 'unsaved'))
      throw new HttpError(409, 'There is nothing to save.');
    this.ending = { ...this.progress, phase: 'saving' };
    this.ending = await this.store().catch(
      (error: unknown) => ({ ...this.progress, phase: 'unsaved', error: reasonOf(error) }) as const,
    );
  }

  private get progress(): Pick<CalibrationNow, 'driver' | 'results'> {
    return {
      driver: this.driver,
      results: this.results.map(({ features }) => (features ? 'good' : 'spoiled')),
    };
  }

  private begin(): void {
    [this.intervals, this.startS, this.elapsedS, this.measured] = [[], null, 0, null];
  }

  private async store(): Promise<CalibrationNow> {
    const { settings, signal } = this.setup;
    const about = {
      id: this.id,
      person: this.driver,
      source: `a stress profile (${signal.origin})`.slice(0, 300),
    };
    const calibration = calibrationFrom(this.results, about, settings.profile)!;
    await saveCalibration(calibration, this.setup);
    return {
      ...this.progress,
      phase: 'done',
      restBpm: restingBpm(calibration.baseline),
      stepsBpm: pulsesOf(this.results),
    };
  }
}

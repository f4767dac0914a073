import type { Interval } from '../../base/heart-signal.js';
import type { Settings } from '../../base/settings/schema.js';
import { HttpError } from '../../io/web/app.js';
import { coveredS } from '../../signal/hrv/intervals.js';
import { restingBpm } from '../../stress/monitor/baseline/driver-baseline.js';
import type { Answer } from '../../stress/monitor/events.js';
import type { EcgSecond } from '../../stress/monitor/feeds/ecg-feed.js';
import type { Monitor } from '../../stress/monitor/monitor.js';
import type { Attendant, Moment } from '../daemon.js';
import type { CabNow } from './api.js';
import type { GuidedCalibration } from './calibration.js';
import { ShiftLog } from './shift-log.js';
import { TraceKeeper } from './trace.js';

const QUALITY_SPAN_S = 30;
/** The newest beats are not announced yet, and the interval that ends in them is not known. */
const UNKNOWN_YET_S = 1;

/** Keeps what the page shows of the cab. It does little in the monitor's loop, and never writes to a socket there. */
export class Onlooker implements Attendant {
  log: ShiftLog;
  calibration: GuidedCalibration | null = null;
  seenAtMs: number = performance.now();
  private latest: Moment | null = null;
  private followed: Monitor | null = null;
  private readonly answers = new Set<Answer>();
  private trace: TraceKeeper | null = null;
  private recent: Interval[] = [];
  private lastSound: CabNow['lastSound'] = null;

  constructor(private readonly breaks: Settings['breaks']) {
    this.log = new ShiftLog(0, breaks.shortestS);
  }

  get seat(): Moment['seat'] {
    if (!this.latest) throw new HttpError(409, 'The signal has not started yet.');
    return this.latest.seat;
  }

  get now(): CabNow | null {
    if (!this.latest) return null;
    const { second, seat, uplink } = this.latest;
    const { verdict, display, observer, policy } = seat.monitor;
    const { lostTo } = observer.sensor;
    const baseline = observer.baseline.current;
    const spanS = Math.max(1, Math.min(QUALITY_SPAN_S, second.timeS) - UNKNOWN_YET_S);
    return {
      timeS: second.timeS,
      driver: seat.driver ?? null,
      verdict,
      heartRateBpm: lostTo ? null : (this.log.lastState?.heartRateBpm ?? null),
      restBpm: baseline && restingBpm(baseline),
      baseline: observer.baseline.status,
      lostTo,
      goodShare: Math.min(1, coveredS(this.recent) / spanS),
      workedS: policy.work.workedS,
      display,
      lastSound: this.lastSound,
      alerts: this.log.raised,
      uplink: uplink && { isConnected: uplink.isConnected, waitingCount: uplink.waitingCount },
      trace: display.status === 'parked' && !this.calibration ? null : (this.trace?.trace ?? null),
    };
  }

  see(moment: Moment): void {
    const { second, events, seat } = moment;
    const { timeS } = second;
    const { policy } = seat.monitor;
    if (seat.monitor !== this.followed) {
      // The next driver has no business with the last one's shift.
      this.log = new ShiftLog(Math.max(0, timeS - 1), this.breaks.shortestS);
      [this.followed, this.calibration, this.lastSound] = [seat.monitor, null, null];
    }
    this.latest = moment;
    this.seenAtMs = performance.now();
    for (const event of events) this.log.add(event, policy.work.isOnBreak);
    if (policy.sound) this.lastSound = { sound: policy.sound, timeS };
    this.recent = [...this.recent, ...second.intervals].filter(({ endS }) => endS > timeS - QUALITY_SPAN_S);
    if ('samples' in second) {
      this.trace ??= new TraceKeeper();
      this.trace.add(second as EcgSecond);
    }
    this.calibration?.add(second);
  }

  answer(answer: Answer): void {
    this.answers.add(answer);
  }

  takeAnswers(): Answer[] {
    const answers = [...this.answers];
    this.answers.clear();
    return answers;
  }
}

import type { HardwareSettings } from '../../../base/settings/hardware.js';
import type { Answer } from '../../../stress/monitor/events.js';
import type { Context } from '../../../stress/monitor/feeds/context.js';
import type { CabDisplay, Indicator } from '../../../stress/monitor/indicator.js';
import { ALL_OFF, type Levels, lightsAt, STEP_MS, soundsAt, type Tune } from './patterns.js';
import { AnswerButton, Debounced } from './switches.js';

/** Cranking the engine drops the ignition line for a moment. */
const IGNITION_SETTLE_MS = 1500;
/** A bump lifts the driver off the seat for a moment. */
const SEAT_SETTLE_MS = 3000;
const STALE_MS = 3000;

/** Whether each is closed. An ignition that cannot be read counts as on, and such a seat is absent. */
export interface Switches {
  readonly button: boolean;
  readonly ignition: boolean;
  readonly seat?: boolean;
}

/** Called at a steady pace. */
export type OnSwitches = (closed: Switches, elapsedMs: number) => void;

/** The wires of a panel, on the Pi or on the bridge. They recover from faults by themselves and never throw. */
export interface PanelWires {
  /** Why they do not work now. */
  readonly problem: string | null;
  /** Whether the buzzer would sound now, whatever else is broken. */
  readonly canSound: boolean;
  write(levels: Levels): void;
  watch(onSwitches: OnSwitches): void;
}

/** The cab's lights, buzzer, button, ignition and seat switch. */
export class Panel implements Indicator {
  readonly button = new AnswerButton();
  readonly ignition = new Debounced(IGNITION_SETTLE_MS);
  private seat = new Debounced(SEAT_SETTLE_MS);
  /** Takes the place of the patterns, for a test of the wiring. */
  override: Levels | null = null;
  private display: CabDisplay = { status: 'waiting', alert: null, dispatch: null };
  private playing: { tune: Tune; sinceMs: number | null } | null = null;
  private readAtMs = 0;
  private answers: Answer[] = [];
  private readonly timer = setInterval(() => this.refresh(), STEP_MS / 2);

  constructor(
    readonly wires: PanelWires,
    private readonly fitted: Pick<HardwareSettings, 'ignition' | 'relay' | 'seat'>,
  ) {
    wires.watch(({ button, ignition, seat }, elapsedMs) => {
      this.readAtMs = performance.now();
      this.ignition.observe(ignition, elapsedMs);
      if (seat === undefined) this.seat = new Debounced(SEAT_SETTLE_MS);
      else this.seat.observe(seat, elapsedMs);
      const outcome = this.button.observe(button, elapsedMs);
      if (outcome === 'click') this.sound(outcome);
      else if (outcome && outcome !== this.answers.at(-1)) this.answers.push(outcome);
    });
  }

  /** What is not fitted, or cannot be read now, is not known. */
  get context(): Context {
    const { fitted, ignition, seat } = this;
    if (performance.now() - this.readAtMs >= STALE_MS) return {};
    return {
      isIgnitionOn: fitted.ignition ? (ignition.level ?? undefined) : undefined,
      isSeated:
        fitted.seat && seat.level !== null
          ? seat.level === (fitted.seat === 'closed-when-seated')
          : undefined,
    };
  }

  show(display: CabDisplay): void {
    this.display = display;
  }

  /** A click takes the place of an alarm, so a press silences it at once. */
  sound(tune: Tune): void {
    this.playing = { tune, sinceMs: null };
  }

  takeAnswers(): Answer[] {
    return this.answers.splice(0);
  }

  close(): void {
    clearInterval(this.timer);
    this.wires.write(ALL_OFF);
  }

  /**
   * A tune waits while the buzzer is unavailable and restarts if interrupted, so that a loose cable loses no
   * alarm.
   */
  private isSounding(nowMs: number): boolean {
    const { playing } = this;
    if (!playing) return false;
    playing.sinceMs = this.wires.canSound ? (playing.sinceMs ?? nowMs) : null;
    const isOn = playing.sinceMs !== null && soundsAt(playing.tune, nowMs - playing.sinceMs);
    if (isOn === null) this.playing = null;
    return isOn ?? false;
  }

  private refresh(): void {
    const nowMs = performance.now();
    const buzzer = this.isSounding(nowMs);
    const levels = this.override ?? { ...lightsAt(this.display, nowMs), buzzer };
    this.wires.write({ ...levels, relay: levels.relay && this.fitted.relay });
  }
}

import type { HardwareSettings } from '../../../base/settings/hardware.js';
import { RecentValues } from '../../../signal/dsp/recent-values.js';
import type { Belt } from '../../../stress/monitor/feeds/belt.js';
import type { LiveEcg } from '../live-ecg.js';
import type { OnSwitches, PanelWires } from '../panel/panel.js';
import { ALL_OFF, type Levels, OUTPUTS } from '../panel/patterns.js';
import { Cable } from './cable.js';
import {
  BLOCK_SAMPLES,
  BRIDGE_RATE_HZ,
  decodeBlock,
  type EcgBlock,
  FrameCutter,
  SEQUENCE_COUNT,
} from './frames.js';
import { BridgeParts, SLOW_CHANNELS, type SlowSensor } from './parts.js';

const BLOCK_MS = (1000 * BLOCK_SAMPLES) / BRIDGE_RATE_HZ;
/** Well within the two seconds of silence after which the firmware assumes that the host is gone. */
const RESTATE_MS = 200;
/** A longer jump in the sequence number means a reset, so the length of the gap is unknown. */
const LONGEST_LOSS_BLOCKS = 10_000 / BLOCK_MS;
/** After this much silence from the board, the buzzer counts as unavailable. Every alarm lasts longer. */
const QUIET_MS = 400;
const KEPT_BELT_SAMPLES = 2000 / BLOCK_MS;
const GREET_EVERY_BLOCKS = 2000 / BLOCK_MS;

/** The Arduino on its cable: an ECG source, a panel and slow sensors, of which any may be in use. */
export class Bridge implements PanelWires {
  readonly slowSensors: readonly SlowSensor[];
  private cableProblem: string | null = null;
  private readonly cutter = new FrameCutter();
  private readonly parts: BridgeParts;
  private readonly cable: Cable;
  private readonly timer: NodeJS.Timeout;
  /** The median of three readings removes one garbled report. */
  private readonly recentVolts: ReadonlyMap<SlowSensor, RecentValues>;
  private readonly beltSamples: number[] = [];
  private lastSequence: number | null = null;
  private heardAtMs = 0;
  private blockIndex = 0;
  private blockCount = 0;
  private levels = ALL_OFF;
  private onSwitches: OnSwitches | undefined;

  constructor(
    private readonly settings: HardwareSettings['bridge'],
    private readonly ecg: LiveEcg | null,
    warn: (message: string) => void,
    hasSeat: boolean,
  ) {
    this.slowSensors = (Object.keys(SLOW_CHANNELS) as SlowSensor[]).filter((name) => settings[name]);
    this.recentVolts = new Map(this.slowSensors.map((name) => [name, new RecentValues(3)]));
    this.parts = new BridgeParts(this.slowSensors, hasSeat, (bytes) => this.cable.write(bytes));
    this.cable = new Cable(settings.port, {
      onBytes: (bytes) => this.receive(bytes),
      onLost: (problem) => {
        this.cableProblem = problem;
        this.lastSequence = null;
        if (ecg) ecg.fail(problem);
        else warn(`panel: ${problem}`);
      },
    });
    this.timer = setInterval(() => this.parts.restate(this.levels), RESTATE_MS);
  }

  get problem(): string | null {
    return this.cableProblem ?? (this.parts.switches ? null : 'the board has not answered yet');
  }

  get canSound(): boolean {
    return this.problem === null && performance.now() - this.heardAtMs < QUIET_MS;
  }

  /** In the sensor's own unit; NaN while the board is disconnected. */
  read(sensor: SlowSensor): number {
    const { perV, atZeroV } = this.settings[sensor]!;
    const recent = this.recentVolts.get(sensor)!;
    return this.problem === null && !Number.isNaN(this.parts.volts(sensor))
      ? atZeroV + perV * recent.quantile(0.5)
      : Number.NaN;
  }

  get belt(): Belt | undefined {
    return this.settings.breathing && (() => Float64Array.from(this.beltSamples.splice(0)));
  }

  watch(onSwitches: OnSwitches): void {
    this.onSwitches = onSwitches;
  }

  write(levels: Levels): void {
    const changes = OUTPUTS.filter((name) => levels[name] !== this.levels[name]);
    this.levels = levels;
    this.parts.set(Object.fromEntries(changes.map((name) => [name, levels[name]])));
  }

  close(): Promise<void> {
    clearInterval(this.timer);
    this.parts.close();
    return this.cable.close();
  }

  private receive(bytes: Buffer): boolean {
    const countBefore = this.blockCount;
    for (const frame of this.cutter.push(bytes)) {
      const block = decodeBlock(frame);
      if (block) this.take(block);
      else this.parts.receive(frame);
    }
    return this.blockCount > countBefore;
  }

  /** The blocks are also the clock by which the switches and sensors are read. */
  private take(block: EcgBlock): void {
    this.cableProblem = null;
    this.heardAtMs = performance.now();
    if (this.blockCount++ % GREET_EVERY_BLOCKS === 0) this.parts.greet();
    if (this.ecg) this.putSamples(this.ecg, block);
    const { switches } = this.parts;
    if (switches) this.onSwitches?.(switches, BLOCK_MS);
    for (const [sensor, recent] of this.recentVolts) {
      const volts = this.parts.volts(sensor);
      if (!Number.isNaN(volts)) recent.push(volts);
    }
    if (this.settings.breathing && this.beltSamples.push(this.read('breathing')) > KEPT_BELT_SAMPLES)
      this.beltSamples.shift();
  }

  private putSamples(ecg: LiveEcg, { sequence, volts, isLeadOff }: EcgBlock): void {
    const step =
      this.lastSequence === null ? 0 : (sequence - this.lastSequence + SEQUENCE_COUNT) % SEQUENCE_COUNT;
    this.lastSequence = sequence;
    if (step === 0 || step > LONGEST_LOSS_BLOCKS) {
      ecg.begin(BRIDGE_RATE_HZ);
    } else {
      this.blockIndex += step;
      ecg.counts.lost += (step - 1) * BLOCK_SAMPLES;
    }
    for (const [i, value] of volts.entries())
      ecg.put(
        (this.blockIndex * BLOCK_SAMPLES + i) / BRIDGE_RATE_HZ,
        value,
        isLeadOff && this.settings.leadOff,
      );
  }
}

import { type ChildProcess, fork } from 'node:child_process';
import { reasonOf } from '../../../base/input-error.js';
import { packageFile } from '../../../base/package-file.js';
import type { LiveEcg } from '../live-ecg.js';
import { hardwarePackage } from '../packages.js';
import type { ChipSettings } from './chip.js';
import { ConversionClock } from './conversion-clock.js';
import type { SamplerMessage } from './sampler-process.js';

const RETRY_MS = 2000;
/** In ticks of `RETRY_MS`. A transfer can hang on a stuck bus. */
const SILENT_AFTER_TICKS = 5;

/** Keeps the sampling process running. */
export class Ads1115Source {
  private sampler: ChildProcess | null = null;
  private quietTicks = 0;
  private readonly timer: NodeJS.Timeout;

  constructor(
    private readonly settings: ChipSettings,
    private readonly ecg: LiveEcg,
  ) {
    for (const name of ['i2c-bus', 'onoff']) hardwarePackage(name, 'hardware.source');
    this.timer = setInterval(() => {
      if (!this.sampler) this.start();
      else if (++this.quietTicks >= SILENT_AFTER_TICKS) this.lose(this.sampler, 'the I2C bus hangs');
    }, RETRY_MS);
    this.start();
  }

  close(): void {
    clearInterval(this.timer);
    this.sampler?.kill('SIGKILL');
    this.sampler = null;
  }

  private start(): void {
    const clock = new ConversionClock(this.settings.rateHz, this.ecg);
    const script = packageFile('dist/unit/hardware/ads1115/sampler-process.js');
    const sampler = fork(script, [JSON.stringify(this.settings)], {
      execArgv: [],
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    this.sampler = sampler;
    this.quietTicks = 0;
    sampler.on('message', (message: SamplerMessage) => {
      if (this.sampler !== sampler) return;
      this.quietTicks = 0;
      try {
        if ('problem' in message) this.lose(sampler, message.problem);
        else for (const conversion of message.conversions) clock.take(conversion);
      } catch (error) {
        this.lose(sampler, reasonOf(error));
      }
    });
    sampler.on('error', (error) => this.lose(sampler, reasonOf(error)));
    sampler.on('close', () => this.lose(sampler, 'the sampling process ended'));
  }

  private lose(sampler: ChildProcess, problem: string): void {
    if (this.sampler !== sampler) return;
    this.sampler = null;
    sampler.kill('SIGKILL');
    this.ecg.fail(problem);
  }
}

import type { Settings } from '../settings/schema.js';
import type { BaselineStatus } from './events.js';
import { typicalFeatures, type WindowFeatures } from './window.js';

/** What is ordinary for this driver: stored earlier, or else learned from the first minutes of good signal. */
export class Baseline {
  private readonly windows: WindowFeatures[] = [];
  private learnedS = 0;
  private provisional: WindowFeatures | null = null;

  constructor(
    private readonly settings: Settings['baseline'],
    private readonly stored: WindowFeatures | null,
  ) {}

  get features(): WindowFeatures | null {
    return this.stored ?? this.provisional;
  }

  get status(): BaselineStatus {
    if (this.stored) return 'stored';
    return this.provisional ? 'provisional' : 'learning';
  }

  /** The provisional baseline once it has stopped changing, which makes it worth keeping. */
  get learned(): WindowFeatures | null {
    return this.learnedS >= this.settings.learnS ? this.provisional : null;
  }

  /** Takes a good window, of which `freshS` seconds were in no earlier one. */
  observe(window: WindowFeatures, freshS: number): void {
    if (this.stored || this.learned) return;
    this.windows.push(window);
    this.learnedS += freshS;
    if (this.learnedS >= this.settings.usableAfterS) this.provisional = typicalFeatures(this.windows);
  }
}

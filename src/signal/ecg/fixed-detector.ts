import type { Beat, BeatDetector } from './beat.js';

const LEARNING_S = 3;

/**
 * The detector of Begum 2010, as published: one threshold, halfway between the mean and the maximum of the
 * first three seconds. Above it, the first sample that is followed by a lower one is the R peak.
 */
export class FixedDetector implements BeatDetector {
  private index = -1;
  private learned = { count: 0, total: 0, maximum: -Infinity };
  private threshold: number | null = null;
  private phase: 'below' | 'rising' | 'past-peak' = 'past-peak';
  private peak = 0;
  private afterGap = false;

  constructor(private readonly sampleRateHz: number) {}

  push(samples: Float64Array): Beat[] {
    const beats: Beat[] = [];
    for (const sample of samples) {
      this.index++;
      if (Number.isNaN(sample)) {
        this.afterGap = true;
        this.phase = 'past-peak';
      } else if (this.threshold === null) {
        this.learn(sample);
      } else if (this.phase === 'rising' && sample < this.peak) {
        beats.push({
          timeS: (this.index - 1) / this.sampleRateHz,
          reportedS: this.index / this.sampleRateHz,
          trusted: !this.afterGap,
        });
        this.afterGap = false;
        this.phase = sample > this.threshold ? 'past-peak' : 'below';
      } else if (sample <= this.threshold) {
        this.phase = 'below';
      } else if (this.phase !== 'past-peak') {
        this.phase = 'rising';
        this.peak = sample;
      }
    }
    return beats;
  }

  finish(): Beat[] {
    return [];
  }

  private learn(sample: number): void {
    const learned = this.learned;
    learned.count++;
    learned.total += sample;
    learned.maximum = Math.max(learned.maximum, sample);
    if (learned.count >= LEARNING_S * this.sampleRateHz) {
      this.threshold = (learned.total / learned.count + learned.maximum) / 2;
    }
  }
}

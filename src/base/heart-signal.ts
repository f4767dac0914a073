/** The time between two neighbouring heartbeats. One that starts after the previous one ended marks a gap. */
export interface Interval {
  /** Time of the beat that ends the interval, in seconds from the signal's start. */
  readonly endS: number;
  readonly ms: number;
}

/** Evenly spaced samples; NaN stands for a missing one. ECG may be in any unit, heart rate is in bpm. */
interface SampledSignal {
  readonly kind: 'ecg' | 'heart-rate';
  readonly sampleRateHz: number;
  readonly blocks: AsyncIterable<Float64Array>;
}

interface IntervalSignal {
  readonly kind: 'intervals';
  readonly blocks: AsyncIterable<readonly Interval[]>;
}

/** What every source delivers, be it a recording, the simulator or a device. It is read once. */
export type HeartSignal = (SampledSignal | IntervalSignal) & {
  /** Names the source in messages, for a recording its file and channel. */
  readonly origin: string;
};

import { valueAt } from '../../dsp/series.js';
import { mean, median } from '../../dsp/statistics.js';
import { warp } from '../../dsp/warp.js';
import type { Beat } from '../../ecg/beat.js';
import { COMPLEX_RATE_HZ, COMPLEX_REACH, type Complex, ComplexCutter, medianFiltered } from './complexes.js';

/** A complex lasts while its slope exceeds this share of its steepest. At a tenth, noise moves the edges twice as far. */
const LEAST_SLOPE_SHARE = 0.2;
/**
 * In samples of a complex: the longest low slope at the tip of a Q, R or S wave, and the limit of the
 * warping.
 */
const LONGEST_TURN = 12;
const WARP_REACH = 15;
const NEIGHBOURS_EACH_SIDE = 2;
/** The middle of a complex, in samples on either side. */
const CORE_REACH = 25;

export interface BeatShape {
  readonly timeS: number;
  readonly qrsMs: number;
  /** Whether the beat before it was measured too. */
  readonly follows: boolean;
  /** QRS sizes, which vary as breathing turns the heart's axis. None depends on the time between beats. */
  readonly sizes: readonly number[];
}

interface Pending extends Omit<BeatShape, 'qrsMs'> {
  readonly wave: Float64Array;
  readonly edges: readonly [number, number];
  /** Estimates of the QRS length: from this beat's edges, and from each neighbour's edges mapped onto it. */
  readonly lengths: number[];
}

/** Measures each trusted beat of an ECG as it streams by. */
export class ShapeMeter {
  private readonly shapes: BeatShape[] = [];
  private readonly cutter: ComplexCutter;
  private recent: Pending[] = [];

  constructor(sampleRateHz: number) {
    this.cutter = new ComplexCutter(sampleRateHz);
  }

  /** Takes at most a few seconds of samples and the beats announced in them. */
  push(samples: Float64Array, beats: readonly Beat[]): void {
    this.cutter.push(samples);
    for (const { timeS, trusted } of beats) {
      const complex = trusted ? this.cutter.cut(timeS) : null;
      if (complex) this.add(timeS, complex);
      else this.settle(0);
    }
  }

  finish(): BeatShape[] {
    this.settle(0);
    return this.shapes;
  }

  /**
   * Time warping maps each neighbour's QRS edges onto the beat. The median length then ignores an edge moved
   * by noise.
   */
  private add(timeS: number, complex: Complex): void {
    const filtered = medianFiltered(complex.samples);
    const [level, size] = [mean(filtered), Math.max(...filtered) - Math.min(...filtered) || 1];
    const wave = filtered.map((value) => (value - level) / size);
    const edges = edgesOf(wave);
    const beat: Pending = {
      timeS,
      follows: this.recent.length > 0,
      sizes: sizesOf(complex),
      wave,
      edges,
      lengths: [edges[1] - edges[0]],
    };
    const carried = (map: Float64Array, [onset, offset]: readonly [number, number]): number =>
      valueAt(map, offset) - valueAt(map, onset);
    for (const earlier of this.recent) {
      const { aToB, bToA } = warp(earlier.wave, wave, WARP_REACH);
      beat.lengths.push(carried(aToB, earlier.edges));
      earlier.lengths.push(carried(bToA, edges));
    }
    this.recent.push(beat);
    this.settle(NEIGHBOURS_EACH_SIDE);
  }

  private settle(keptCount: number): void {
    for (const { timeS, follows, sizes, lengths } of this.recent.splice(0, this.recent.length - keptCount))
      this.shapes.push({ timeS, follows, sizes, qrsMs: (1000 * median(lengths)) / COMPLEX_RATE_HZ });
  }
}

/** Searches outwards from the steepest point until the slope stays low for longer than `LONGEST_TURN`. */
function edgesOf(wave: Float64Array): [number, number] {
  const slopes = wave.map((_, i) => Math.abs(valueAt(wave, i + 1) - valueAt(wave, i - 1)));
  const core = slopes.subarray(COMPLEX_REACH - CORE_REACH, COMPLEX_REACH + CORE_REACH);
  const steepest = Math.max(...core);
  const least = LEAST_SLOPE_SHARE * steepest;
  const edge = (step: number): number => {
    let last = COMPLEX_REACH - CORE_REACH + core.indexOf(steepest);
    for (let i = last; Math.abs(i - last) <= LONGEST_TURN && i > 0 && i < slopes.length - 1; i += step)
      if (slopes[i]! > least) last = i;
    const drop = slopes[last]! - slopes[last + step]!;
    return last + step * (drop > 0 ? Math.min(1, (slopes[last]! - least) / drop) : 0);
  };
  return [edge(-1), edge(1)];
}

function sizesOf({ samples, baseline }: Complex): number[] {
  const core = samples.subarray(COMPLEX_REACH - CORE_REACH, COMPLEX_REACH + CORE_REACH + 1);
  const level = (mean(samples.subarray(15, 30)) + mean(samples.subarray(-25, -10))) / 2;
  const slopes = core.subarray(2).map((value, i) => value - core[i]!);
  return [
    Math.max(...core) - level,
    Math.min(...core) - level,
    mean(core) - level,
    Math.max(...slopes),
    Math.min(...slopes),
    baseline,
  ];
}

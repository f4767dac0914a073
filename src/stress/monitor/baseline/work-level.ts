import { clamp } from '../../../signal/dsp/statistics.js';

/** How much faster than at rest the pulse is during easy work, as a log ratio. */
const RISE = { least: 0.05, typical: 0.11, most: 0.18 };
/** Easy work is the calm end of all work, so that neither a busy hour nor a steady one shifts it much. */
const EASY_SHARE = 0.25;
/** Windows are counted in bins of this log ratio, which keeps memory flat however long the shift. */
const BIN = 0.005;

/** How a window's pulse compares with rest. `strain` is beyond anything that could count as easy work. */
export function effortOf(meanNN: number, restMeanNN: number): 'rest' | 'work' | 'strain' {
  const rise = Math.log(restMeanNN / meanNN);
  if (rise > RISE.most) return 'strain';
  return rise > RISE.least ? 'work' : 'rest';
}

/** The guess for someone who has only been seen at rest. */
export function typicalWorkMeanNN(restMeanNN: number): number {
  return restMeanNN * Math.exp(-RISE.typical);
}

/** The driver's pulse during easy work. It is held near rest, so that hours of stress cannot become normal. */
export class WorkLevel {
  private readonly counts = new Map<number, number>();

  observe(meanNN: number): void {
    const bin = Math.round(Math.log(meanNN) / BIN);
    this.counts.set(bin, (this.counts.get(bin) ?? 0) + 1);
  }

  /** This shift's level, weighed against an earlier one that counts for so many windows. */
  meanNN(restMeanNN: number, earlierMeanNN: number | undefined, earlierCount: number): number {
    const riseOf = (bin: number): number => Math.log(restMeanNN) - bin * BIN;
    const working = [...this.counts].filter(([bin]) => riseOf(bin) > RISE.least).sort(([a], [b]) => b - a);
    const count = working.reduce((total, [, inBin]) => total + inBin, 0);
    let passed = 0;
    const easy = working.find(([, inBin]) => {
      passed += inBin;
      return passed >= EASY_SHARE * count;
    });
    const earlier = Math.log(restMeanNN / (earlierMeanNN ?? typicalWorkMeanNN(restMeanNN)));
    const rise = easy
      ? earlier + ((Math.min(RISE.most, riseOf(easy[0])) - earlier) * count) / (count + earlierCount)
      : earlier;
    return restMeanNN * Math.exp(-clamp(rise, RISE.least, RISE.most));
  }
}

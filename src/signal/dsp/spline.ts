export interface Knot {
  readonly timeS: number;
  readonly value: number;
}

/** Samples the natural cubic spline through two or more knots in rising time, from the first knot on. */
export function resampleBySpline(knots: readonly Knot[], rateHz: number): Float64Array {
  const curvatures = solveCurvatures(knots);
  const startS = knots[0]!.timeS;
  const samples = new Float64Array(Math.floor((knots.at(-1)!.timeS - startS) * rateHz) + 1);
  let piece = 0;
  for (let i = 0; i < samples.length; i++) {
    const timeS = startS + i / rateHz;
    while (piece < knots.length - 2 && knots[piece + 1]!.timeS < timeS) piece++;
    const left = knots[piece]!;
    const right = knots[piece + 1]!;
    const widthS = right.timeS - left.timeS;
    const past = (timeS - left.timeS) / widthS;
    const ahead = 1 - past;
    const bend =
      ahead * (ahead ** 2 - 1) * curvatures[piece]! + past * (past ** 2 - 1) * curvatures[piece + 1]!;
    samples[i] = ahead * left.value + past * right.value + (bend * widthS ** 2) / 6;
  }
  return samples;
}

/** Second derivatives at the knots, by the Thomas algorithm for tridiagonal systems. */
function solveCurvatures(knots: readonly Knot[]): number[] {
  const curvatures = new Array<number>(knots.length).fill(0);
  const coupling = new Array<number>(knots.length).fill(0);
  for (let i = 1; i < knots.length - 1; i++) {
    const beforeS = knots[i]!.timeS - knots[i - 1]!.timeS;
    const afterS = knots[i + 1]!.timeS - knots[i]!.timeS;
    const slopeChange =
      (knots[i + 1]!.value - knots[i]!.value) / afterS - (knots[i]!.value - knots[i - 1]!.value) / beforeS;
    const pivot = 2 * (beforeS + afterS) - beforeS * coupling[i - 1]!;
    coupling[i] = afterS / pivot;
    curvatures[i] = (6 * slopeChange - beforeS * curvatures[i - 1]!) / pivot;
  }
  for (let i = knots.length - 2; i > 0; i--) curvatures[i]! -= coupling[i]! * curvatures[i + 1]!;
  return curvatures;
}

/** The curve between `y1` and `y2`. A straight line would distort a slowly sampled QRS differently each beat. */
export function catmullRom(y0: number, y1: number, y2: number, y3: number, share: number): number {
  const cubic = 3 * (y1 - y2) + y3 - y0;
  return y1 + 0.5 * share * (y2 - y0 + share * (2 * y0 - 5 * y1 + 4 * y2 - y3 + share * cubic));
}

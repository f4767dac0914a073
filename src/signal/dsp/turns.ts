export interface Turn {
  readonly index: number;
  readonly isPeak: boolean;
}

/** Alternating peaks and valleys. The signal moves by at least `leastSwing` before and after each. */
export function findTurns(values: ArrayLike<number>, leastSwing: (index: number) => number): Turn[] {
  const turns: Turn[] = [];
  let direction = 0;
  let [lowest, highest] = [0, 0];
  for (let i = 1; i < values.length; i++) {
    if (values[i]! > values[highest]!) highest = i;
    if (values[i]! < values[lowest]!) lowest = i;
    if (direction >= 0 && values[highest]! - values[i]! > leastSwing(highest)) {
      if (direction > 0) turns.push({ index: highest, isPeak: true });
      [direction, lowest] = [-1, i];
    } else if (direction <= 0 && values[i]! - values[lowest]! > leastSwing(lowest)) {
      if (direction < 0) turns.push({ index: lowest, isPeak: false });
      [direction, highest] = [1, i];
    }
  }
  return turns;
}

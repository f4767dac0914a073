/** Rises of the pulse, as log ratios: 0.1 is about 10% faster. */
export const RISE = {
  /** Over rest. Less than this is still rest. */
  leastWork: 0.05,
  /** Over rest: the guess for the work of someone who has only been seen resting. */
  typicalWork: 0.11,
  /** Over rest. A faster median is never taken for ordinary, however slowly it came about. */
  mostOrdinary: 0.22,
  /** Added to a stored limit, since one day's pulse differs from the next. */
  newDay: 0.06,
};

export function riseOf(meanNN: number, referenceMeanNN: number): number {
  return Math.log(referenceMeanNN / meanNN);
}

/** The mean interval of a pulse that has risen by so much. */
export function fasterBy(meanNN: number, rise: number): number {
  return meanNN * Math.exp(-rise);
}

export function typicalWorkMeanNN(restMeanNN: number): number {
  return fasterBy(restMeanNN, RISE.typicalWork);
}

import { POLICY } from '../policy-table.js';

/** As a log ratio of the two pulses. */
export function riseOf(meanNN: number, referenceMeanNN: number): number {
  return Math.log(referenceMeanNN / meanNN);
}

/** The mean interval of a pulse that has risen by so much. */
export function fasterBy(meanNN: number, rise: number): number {
  return meanNN * Math.exp(-rise);
}

export function typicalWorkMeanNN(restMeanNN: number): number {
  return fasterBy(restMeanNN, POLICY.typicalRise);
}

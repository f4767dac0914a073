/** A stretch of a simulated shift. */
export interface Phase {
  readonly durationS: number;
  readonly heartRateBpm: number;
  /** How far breathing swings the interval each way. Stress shrinks it. */
  readonly sinusArrhythmiaMs: number;
  readonly breathsPerMin: number;
  /** Standard deviation of muscle and motion noise. The R wave is about 1 mV. */
  readonly noiseMv: number;
  /** A loose electrode crackles for two seconds, then the amplifier sits at its rail. */
  readonly looseElectrode?: boolean;
}

export function scriptDurationS(script: readonly Phase[]): number {
  return script.reduce((totalS, phase) => totalS + phase.durationS, 0);
}

/** The last phase goes on for ever. */
export function phaseAt<P extends Phase>(
  script: readonly P[],
  timeS: number,
): { phase: P; elapsedS: number } {
  let elapsedS = timeS;
  for (const phase of script.slice(0, -1)) {
    if (elapsedS < phase.durationS) return { phase, elapsedS };
    elapsedS -= phase.durationS;
  }
  return { phase: script.at(-1)!, elapsedS };
}

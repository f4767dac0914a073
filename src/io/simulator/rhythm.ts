import { Random } from './random.js';
import { type Phase, phaseAt } from './script.js';

export interface SimulatedBeat {
  readonly timeS: number;
  /** The interval that this beat ends. */
  readonly intervalS: number;
  /** From -1, breathed out, to 1, breathed in. */
  readonly lungs: number;
}

/** A heart takes about this long to follow a change of workload. */
const RESPONSE_S = 20;
/** The blood-pressure reflex, which makes the LF band. */
const MAYER_WAVE = { hz: 0.1, share: 0.02 };
const DRIFT = { memory: 0.95, stepShare: 0.005 };

/** Endless heartbeats that follow a script, with breathing, Mayer waves and slow drift. */
export function* simulateRhythm(script: readonly Phase[], seed: number): Generator<SimulatedBeat, never> {
  const random = new Random(seed);
  let meanS = 60 / script[0]!.heartRateBpm;
  let intervalS = meanS;
  let breaths = 0;
  let driftShare = 0;
  for (let timeS = meanS / 2; ; timeS += intervalS) {
    const { phase } = phaseAt(script, timeS);
    breaths += ((intervalS * phase.breathsPerMin) / 60) * (1 + 0.1 * random.normal());
    const lungs = Math.sin(2 * Math.PI * breaths);
    yield { timeS, intervalS, lungs };

    meanS += ((60 / phase.heartRateBpm - meanS) * intervalS) / RESPONSE_S;
    driftShare = DRIFT.memory * driftShare + DRIFT.stepShare * random.normal();
    const mayerShare = MAYER_WAVE.share * Math.sin(2 * Math.PI * MAYER_WAVE.hz * timeS);
    intervalS = meanS * (1 + driftShare + mayerShare) - (lungs * phase.sinusArrhythmiaMs) / 1000;
  }
}

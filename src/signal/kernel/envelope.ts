// Smoothed power in the QRS band.

import { ENVELOPE, WAVE } from './histories';
import { putSample, sampleAt } from './memory';
import { STEP } from './sizes';

/** A second-order section that `Biquad` has designed. Its zeros lie at 0 Hz or at half the rate. */
@unmanaged
class Section {
  gain: f64;
  a1: f64;
  a2: f64;
  state1: f64;
  state2: f64;
}

const SECTIONS = memory.data(2 * offsetof<Section>(), 16);

function sectionAt(index: i32): Section {
  return changetype<Section>(SECTIONS + index * offsetof<Section>());
}

/** The high-pass is 0, and the low-pass 1. */
export function setEnvelopeFilter(index: i32, gain: f64, a1: f64, a2: f64): void {
  sectionAt(index).gain = gain;
  sectionAt(index).a1 = a1;
  sectionAt(index).a2 = a2;
}

/** In direct form II, with all of it in registers. */
export function extendEnvelope(first: i32): void {
  const high = sectionAt(0);
  const low = sectionAt(1);
  const gain = high.gain * high.gain * low.gain;
  const highA1 = high.a1;
  const highA2 = high.a2;
  const lowA1 = low.a1;
  const lowA2 = low.a2;
  let high1 = high.state1;
  let high2 = high.state2;
  let low1 = low.state1;
  let low2 = low.state2;
  for (let i = first; i < first + STEP; i++) {
    const high0 = f64(sampleAt(WAVE, i)) - highA2 * high2 - highA1 * high1;
    const inBand = high0 - high1 - (high1 - high2);
    const low0 = gain * inBand * inBand - lowA2 * low2 - lowA1 * low1;
    putSample(ENVELOPE, i, low0 + low1 + (low1 + low2));
    high2 = high1;
    high1 = high0;
    low2 = low1;
    low1 = low0;
  }
  high.state1 = high1;
  high.state2 = high2;
  low.state1 = low1;
  low.state2 = low2;
}

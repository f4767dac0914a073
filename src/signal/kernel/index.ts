// The loops that run for every sample, in AssemblyScript. `npm run build` compiles them to WebAssembly with SIMD,
// and ../dsp/kernel.ts loads that. All state lies in static memory, none in globals, so that it can be saved whole.

export { condition, countSize, INCOMING, resampleStep, startConditioner, TAPS } from './conditioner';
export { tallestDeflection } from './deflection';
export { setEnvelopeFilter } from './envelope';
export { ENVELOPE, FOUND, findPeaks, readBetween, WAVE, WHITENED } from './histories';
export { mediansOfEight, shapeList, warp } from './shapes';
export { learnBeat, scan, TEMPLATE, templateEnergy, whitenTemplate } from './template';
export { envelopeFloor, envelopeNoise, startTrace, traceStep, whitenedNoise } from './trace';

/** Where the static memory ends. */
export function stateBytes(): usize {
  return __heap_base;
}

import { readFileSync } from 'node:fs';
import { packageFile } from '../../base/package-file.js';
import { LONGEST_SHAPE, TEMPLATE_LENGTH } from '../kernel/sizes.js';

/** What ../kernel/index.ts exports. A list is passed as its address in bytes, and a place is an index into one. */
export interface KernelCalls {
  stateBytes(): number;
  startConditioner(
    inputsPerOutput: number,
    leak: number,
    phaseBits: number,
    tapCount: number,
    longestBridged: number,
  ): void;
  condition(first: number, count: number): void;
  resampleStep(startBack: number): 0 | 1;
  countSize(): number;
  setEnvelopeFilter(index: number, gain: number, a1: number, a2: number): void;
  startTrace(): void;
  traceStep(): number;
  whitenedNoise(): number;
  envelopeNoise(): number;
  envelopeFloor(): number;
  findPeaks(history: number, limit: number, first: number, end: number): number;
  readBetween(history: number, place: number, past: number, target: number, count: number): void;
  tallestDeflection(wave: number, length: number, level: number, currentPeak: number): number;
  learnBeat(place: number, past: number, share: number, isSettled: number): number;
  whitenTemplate(): void;
  templateEnergy(): number;
  scan(first: number, end: number, leastEvidence: number): number;
  shapeList(index: number): number;
  mediansOfEight(count: number): void;
  warp(length: number, reach: number): number;
}

const LISTS = ['INCOMING', 'TAPS', 'WAVE', 'WHITENED', 'ENVELOPE', 'FOUND', 'TEMPLATE'] as const;
export type KernelList = (typeof LISTS)[number];
type Exports = KernelCalls & Record<KernelList, { value: number }> & { memory: { buffer: ArrayBuffer } };

/** Node's types leave it out. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Exports };
};

/**
 * The WebAssembly module. One serves all detectors, which take turns in its memory: a memory for each would
 * reserve gigabytes of addresses, and a Pi would run out of those.
 */
export class Kernel {
  private static loaded: Kernel | undefined;
  readonly calls: KernelCalls;
  /** All its memory, which never grows. */
  readonly numbers: Float64Array;
  /** The same memory as 32-bit floats, which is how it holds signals. */
  readonly samples: Float32Array;
  /** Where each list starts, in bytes. */
  readonly addresses: Readonly<Record<KernelList, number>>;
  /** The template that it holds now. */
  readonly template: Float32Array;
  /** Two for the inputs of a warp or a median filter, and two for its outputs. */
  readonly shapeLists: readonly [Float64Array, Float64Array, Float64Array, Float64Array];
  private readonly state: Uint8Array;
  private readonly firstState: Uint8Array;
  /** Weak, so that a dropped detector takes its state with it. */
  private readonly savedStates = new WeakMap<object, Uint8Array>();
  private user: object | undefined;

  private constructor() {
    const module = new WebAssembly.Module(readFileSync(packageFile('dist/signal/kernel.wasm')));
    const { exports } = new WebAssembly.Instance(module);
    const { buffer } = exports.memory;
    // V8 finds the functions of a plain object sooner.
    this.calls = { ...exports };
    this.addresses = Object.fromEntries(
      LISTS.map((list) => [list, exports[list].value]),
    ) as Kernel['addresses'];
    this.template = new Float32Array(buffer, exports.TEMPLATE.value, TEMPLATE_LENGTH);
    const shapeList = (index: number): Float64Array =>
      new Float64Array(buffer, exports.shapeList(index), LONGEST_SHAPE);
    this.shapeLists = [shapeList(0), shapeList(1), shapeList(2), shapeList(3)];
    this.numbers = new Float64Array(buffer);
    this.samples = new Float32Array(buffer);
    this.state = new Uint8Array(buffer, 0, this.calls.stateBytes());
    this.firstState = this.state.slice();
  }

  /** Loaded when first needed, since a fleet server may run on a virtual processor without SIMD. */
  static get shared(): Kernel {
    Kernel.loaded ??= new Kernel();
    return Kernel.loaded;
  }

  /** Brings back the memory as this user left it. Its turn lasts until the next user's. */
  switchTo(user: object): void {
    if (user === this.user) return;
    if (this.user) {
      const saved = this.savedStates.get(this.user) ?? new Uint8Array(this.state.length);
      saved.set(this.state);
      this.savedStates.set(this.user, saved);
    }
    this.state.set(this.savedStates.get(user) ?? this.firstState);
    this.user = user;
  }
}

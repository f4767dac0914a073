/** A second-order recursive filter section, in transposed direct form II. */
export class Biquad {
  private state1 = 0;
  private state2 = 0;

  private constructor(
    private readonly b0: number,
    private readonly b1: number,
    private readonly a1: number,
    private readonly a2: number,
  ) {}

  static lowPass(cornerHz: number, rateHz: number, q: number = Math.SQRT1_2): Biquad {
    return Biquad.design(cornerHz, rateHz, q, (cos) => [(1 - cos) / 2, 1 - cos]);
  }

  static highPass(cornerHz: number, rateHz: number): Biquad {
    return Biquad.design(cornerHz, rateHz, Math.SQRT1_2, (cos) => [(1 + cos) / 2, -1 - cos]);
  }

  /** Passes low frequencies unchanged and `nullHz` not at all. Unlike a narrow notch, it hardly rings. */
  static lowPassWithNull(cornerHz: number, nullHz: number, rateHz: number, q: number): Biquad {
    const nullCos = Math.cos((2 * Math.PI * nullHz) / rateHz);
    return Biquad.design(cornerHz, rateHz, q, (cos) => {
      const gain = (1 - cos) / (1 - nullCos);
      return [gain, -2 * gain * nullCos];
    });
  }

  /** The bilinear transform. All three kinds share their poles and have a symmetric numerator. */
  private static design(
    frequencyHz: number,
    rateHz: number,
    q: number,
    numerator: (cos: number) => [outer: number, middle: number],
  ): Biquad {
    const angle = (2 * Math.PI * frequencyHz) / rateHz;
    const cos = Math.cos(angle);
    const damping = Math.sin(angle) / (2 * q);
    const [outer, middle] = numerator(cos);
    const a0 = 1 + damping;
    return new Biquad(outer / a0, middle / a0, (-2 * cos) / a0, (1 - damping) / a0);
  }

  /** The phase delay at this frequency, which must be well below the corner frequency. */
  lagSamples(cyclesPerSample: number): number {
    const angle = 2 * Math.PI * cyclesPerSample;
    // Taken about the middle tap, the symmetric numerator adds no phase.
    const poles = Math.atan2((1 - this.a2) * Math.sin(angle), (1 + this.a2) * Math.cos(angle) + this.a1);
    return poles / angle;
  }

  /** Filters `samples` in place, as `next` would. Keeping the state in registers makes it a third faster. */
  static runInSeries(
    sections: readonly [Biquad, Biquad, Biquad],
    samples: Float64Array,
    first: number,
    end: number,
  ): void {
    const p = sections[0];
    const q = sections[1];
    const r = sections[2];
    let { state1: p1, state2: p2 } = p;
    let { state1: q1, state2: q2 } = q;
    let { state1: r1, state2: r2 } = r;
    for (let i = first; i < end; i++) {
      const input = samples[i]!;
      const afterP = p.b0 * input + p1;
      p1 = p.b1 * input + p2 - p.a1 * afterP;
      p2 = p.b0 * input - p.a2 * afterP;
      const afterQ = q.b0 * afterP + q1;
      q1 = q.b1 * afterP + q2 - q.a1 * afterQ;
      q2 = q.b0 * afterP - q.a2 * afterQ;
      const afterR = r.b0 * afterQ + r1;
      r1 = r.b1 * afterQ + r2 - r.a1 * afterR;
      r2 = r.b0 * afterQ - r.a2 * afterR;
      samples[i] = afterR;
    }
    p.state1 = p1;
    p.state2 = p2;
    q.state1 = q1;
    q.state2 = q2;
    r.state1 = r1;
    r.state2 = r2;
  }

  next(input: number): number {
    const outer = this.b0 * input;
    const output = outer + this.state1;
    this.state1 = this.b1 * input + this.state2 - this.a1 * output;
    this.state2 = outer - this.a2 * output;
    return output;
  }
}

import { describe, expect, it } from 'vitest';
import { joinBlocks } from '../../../../rig/datasets/files.js';
import { DEFAULT_SETTINGS } from '../../../../src/base/settings/schema.js';
import { simulateEcg } from '../../../../src/io/simulator/ecg.js';
import { Random } from '../../../../src/io/simulator/random.js';
import { WORKING } from '../../../../src/io/simulator/shift.js';
import { mean } from '../../../../src/signal/dsp/statistics.js';
import { Ads1115 } from '../../../../src/unit/hardware/ads1115/chip.js';
import { ConversionClock } from '../../../../src/unit/hardware/ads1115/conversion-clock.js';
import { amplified } from '../../../support/hardware/arduino.js';
import { beatsIn, gather, newLiveEcg, trustedIntervals } from '../../../support/hardware/live.js';

const DURATION_S = 120;
const ECG = joinBlocks([
  ...simulateEcg({ script: [{ ...WORKING, durationS: DURATION_S + 1 }], seed: 1, sampleRateHz: 2000 }),
]);

/** The chip's four registers and ready pin as its data sheet describes them, on a clock of the test's own. */
class Model {
  registers = [0, 0x8583, 0x8000, 0x7fff];
  inputs = [amplified(ECG, 2000), () => 0, () => 0, () => 0];
  nowMs = 0;
  onEdge = () => {};

  constructor(readonly clockShare: number) {}

  get periodMs() {
    return 1000 / (this.clockShare * [8, 16, 32, 64, 128, 250, 475, 860][(this.registers[1] >> 5) & 7]);
  }

  get pulses() {
    const [, config, low, high] = this.registers;
    return (config & 0x100) === 0 && (config & 3) !== 3 && high >> 15 === 1 && low >> 15 === 0;
  }

  writeI2cBlockSync(address, register, _, from) {
    if (address !== 0x48) throw Object.assign(new Error('no answer'), { code: 'EREMOTEIO' });
    this.registers[register] = from.readUInt16BE();
  }

  readI2cBlockSync(_, register, __, into) {
    const config = this.registers[1];
    if (register !== 0) return into.writeUInt16BE(this.registers[register]);
    const volts = this.inputs[((config >> 12) & 7) - 4](
      (Math.floor(this.nowMs / this.periodMs) * this.periodMs) / 1000,
    );
    this.registers[0] = Math.min(
      0x7fff,
      Math.round((2 ** 15 * volts) / [6.144, 4.096, 2.048, 1.024, 0.512, 0.256][(config >> 9) & 7]),
    );
    return into.writeUInt16BE(this.registers[0]);
  }
}

function wire(model: Model, changes = {}) {
  const settings = { ...DEFAULT_SETTINGS.hardware.ads1115, ...changes };
  const openPin = async () => ({ readSync: () => 0, watch: (onEdge) => Object.assign(model, { onEdge }) });
  return { settings, chip: new Ads1115(settings, { bus: model, openPin, nowMs: () => model.nowMs }) };
}

/** A host that is late by a varying amount, sometimes sees both edges, and now and then stalls. */
async function acquire(clockShare: number, rateHz: number, stalls: { everyS: number; ms: number }) {
  const model = new Model(clockShare);
  const { ecg } = newLiveEcg();
  const { done } = gather(ecg);
  const clock = new ConversionClock(rateHz, ecg);
  await wire(model, { rateHz }).chip.start((conversion) => clock.take(conversion));
  const random = new Random(rateHz);
  const fetched = new Set();
  for (
    let pulse = 1;
    model.pulses && model.nowMs < 1000 * DURATION_S;
    pulse = Math.floor(model.nowMs / model.periodMs) + 1
  ) {
    const isStalled = random.uniform() < 1 / (stalls.everyS * rateHz);
    model.nowMs =
      pulse * model.periodMs + 0.05 - 0.1 * Math.log(random.uniform()) + (isStalled ? stalls.ms : 0);
    for (let edges = random.uniform() < 0.1 ? 2 : 1; edges > 0; edges--, model.nowMs += 0.1) {
      fetched.add(Math.floor(model.nowMs / model.periodMs));
      model.onEdge();
    }
  }
  ecg.close();
  const missed = Math.floor(model.nowMs / model.periodMs) - fetched.size;
  return { samples: await done, counts: ecg.counts, missed };
}

describe.each([
  [1.08, 250],
  [1.08, 475],
  [1.08, 860],
  [0.9, 250],
])('with a clock at %f times its %i Hz', (clockShare, rateHz) => {
  const compare = async (samples: number[]) => {
    const [found, truth] = [
      trustedIntervals(await beatsIn(samples)),
      trustedIntervals(await beatsIn(ECG, 2000)),
    ];
    const errorsMs = found.map(({ endS, ms }) =>
      Math.abs(ms - truth.find((known) => Math.abs(known.endS - endS) < 0.05)?.ms),
    );
    return { found, truth, worstMs: Math.max(...errorsMs) };
  };

  it('gives the heart rate to 0.5%, and every interval, though conversions are missed', async () => {
    const { samples, counts, missed } = await acquire(clockShare, rateHz, { everyS: 1, ms: 4.2 });
    const { found, truth, worstMs } = await compare(samples);
    expect(Math.abs(mean(found.map(({ ms }) => ms)) / mean(truth.map(({ ms }) => ms)) - 1)).toBeLessThan(
      0.005,
    );
    expect([found.length / truth.length, (counts.received + counts.lost) / DURATION_S / rateHz]).toEqual([
      expect.closeTo(1, 1),
      expect.closeTo(clockShare, 3),
    ]);
    expect(worstMs).toBeLessThan(3);
    expect(counts.lost).toBeGreaterThanOrEqual(missed);
  });

  it('makes a gap of each longer stall, and no wrong interval', async () => {
    const { samples } = await acquire(clockShare, rateHz, { everyS: 4, ms: 60 });
    const { found, truth, worstMs } = await compare(samples);
    expect(samples.filter(Number.isNaN).length).toBeGreaterThan(500);
    expect(found.length).toSatisfy((count) => count > 50 && count < truth.length - 20);
    expect(worstMs).toBeLessThan(3);
  });
});

it('reads the input that is asked for, in volts', async () => {
  const model = new Model(1);
  model.inputs[2] = () => 3.3;
  const conversions = [];
  await wire(model, { input: 2 }).chip.start((conversion) => conversions.push(conversion));
  model.onEdge();
  expect(conversions).toMatchObject([{ volts: expect.closeTo(3.3, 3) }]);
});

it('names a wrong address, a chip that has been reset, and one that is far too fast', async () => {
  await expect(wire(new Model(1), { address: 73 }).chip.start(() => {})).rejects.toThrow(
    'nothing answers at 0x49',
  );
  const model = new Model(1);
  const { chip } = wire(model);
  await chip.start(() => {});
  model.registers = new Model(1).registers;
  expect(() => chip.check()).toThrow('does not keep its settings');
  await expect(acquire(2400 / 250, 250, { everyS: 1e9, ms: 0 })).rejects.toThrow('ADS1015');
});

import { expect, it } from 'vitest';
import { EcgCopier, viewEcg } from '../../../../src/unit/console/jobs/ecg-copy.js';
import { scratchDir } from '../../../support/scratch.js';

it('shows a lone peak, a lone dip and a hole in their places, at every zoom', async () => {
  const [folder, rateHz] = [scratchDir(), 500];
  const samples = new Float64Array(3000 * rateHz).fill(Number.NaN, 1100 * rateHz, 1110 * rateHz);
  samples[1000 * rateHz] = 7;
  samples[1000 * rateHz + 100] = -3;
  const copier = new EcgCopier(folder);
  for (let first = 0; first < samples.length; first += 333) copier.push(samples.subarray(first, first + 333));
  copier.flush();
  for (const reachS of [1, 30, 200, 999]) {
    const { fromS, stepS, values } = await viewEcg(folder, rateHz, {
      fromS: 1000 - reachS,
      toS: 1000 + reachS,
    });
    const offBy = (value, timeS) => Math.abs(fromS + stepS * values.indexOf(value) - timeS);
    expect(values.length).toBeLessThan(4010);
    expect(Math.max(offBy(7, 1000), offBy(-3, 1000.2))).toBeLessThan(reachS === 1 ? 1e-9 : 2 * stepS);
    if (reachS > 100) expect(offBy(null, 1100)).toBeLessThan(2.01 * stepS);
  }
  expect((await viewEcg(folder, rateHz, { fromS: 2999, toS: 3000 })).values).toHaveLength(rateHz);
});

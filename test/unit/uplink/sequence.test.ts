import { expect, it } from 'vitest';
import { eventually, startAedes, subscribe } from '../../support/broker.js';
import { startUplink } from '../../support/fleet.js';
import { scratchDir } from '../../support/scratch.js';

it('gives each answer and clearing the next number, between other alerts and after a restart', async () => {
  const { url } = await startAedes();
  const received = await subscribe(url);
  const dir = scratchDir();
  const expected = [];
  for (const [a, b] of ['ab', 'cd']) {
    const { uplink, drained } = await startUplink(url, { dir, confirmedBy: 'broker' });
    for (const [type, id] of [
      ['alert', a],
      ['alert', b],
      ['alert-acknowledged', a],
      ['alert-cleared', b],
      ['alert-cleared', a],
    ]) {
      uplink.forward({ type, id, timeS: 5, kind: 'stress', level: 'warning' });
      expected.push({ type, id, sequence: expected.length + 1 });
    }
    await drained();
    await uplink.close(0);
  }
  await eventually(() => expect(received).toMatchObject(expected));
});

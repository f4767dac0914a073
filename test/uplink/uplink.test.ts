import { expect, it, onTestFinished, vi } from 'vitest';
import { Outbox } from '../../src/uplink/outbox.js';
import { Uplink } from '../../src/uplink/uplink.js';
import { eventually, startAedes, subscribe } from '../support/broker.js';
import { scratchDir } from '../support/scratch.js';

const alert = (id: string, kind: string, level: string) => ({ type: 'alert', timeS: 5, id, kind, level });
const cleared = (id: string) => ({ type: 'alert-cleared', timeS: 9, id });

function connect(brokerUrl: string, { dir = scratchDir(), password = undefined } = {}) {
  const warn = vi.fn();
  const outbox = new Outbox(dir, 'loader-1', 100, warn);
  const uplink = new Uplink({ brokerUrl, unit: 'loader-1', password, outbox, warn });
  onTestFinished(() => uplink.close(0));
  return { uplink, outbox, warn };
}

it('sends alerts and their clearing in order, and keeps stress notices in the cab', async () => {
  const { url } = await startAedes();
  const received = await subscribe(url);
  const { uplink } = connect(url);
  for (const event of [
    alert('a', 'stress', 'notice'),
    alert('b', 'stress', 'warning'),
    cleared('a'),
    cleared('b'),
  ]) {
    uplink.forward(event);
  }
  const envelope = {
    topic: 'cabpulse/units/loader-1/alerts',
    version: 1,
    unit: 'loader-1',
    clockTime: expect.any(String),
  };
  await eventually(() =>
    expect(received).toEqual([
      { ...envelope, sequence: 1, ...alert('b', 'stress', 'warning') },
      { ...envelope, sequence: 2, ...cleared('b') },
    ]),
  );
});

it('keeps what it could not send, and sends it after the next start', async () => {
  const { url, door } = await startAedes();
  const received = await subscribe(url);
  const dir = scratchDir();
  door.open = false;
  const first = connect(url, { dir });
  first.uplink.forward(alert('a', 'sensor', 'notice'));
  await first.uplink.close(0.05);
  expect(first.warn).toHaveBeenCalledWith(expect.stringContaining('stay in the outbox'));

  door.open = true;
  const { outbox } = connect(url, { dir });
  await eventually(() => expect([received.map(({ id }) => id), outbox.waiting]).toEqual([['a'], []]));
});

it('sends again when the link breaks before the broker has answered', async () => {
  let broken = false;
  const { url } = await startAedes({
    authorizePublish: (client, _, done) => {
      if (broken) return done();
      broken = true;
      client.conn.destroy();
    },
  });
  const received = await subscribe(url);
  const { uplink } = connect(url);
  for (const id of ['a', 'b']) uplink.forward(alert(id, 'stress', 'critical'));
  await eventually(() => expect(received.map(({ id }) => id)).toEqual(['a', 'b']));
});

it('signs in as the unit, reports a refusal, and keeps trying', async () => {
  const attempts = [];
  const { url } = await startAedes({
    authenticate: (_, username, password, done) => done(null, attempts.push(`${username}:${password}`) > 1),
  });
  const { uplink, outbox, warn } = connect(url, { password: 'secret' });
  uplink.forward(alert('a', 'sensor', 'notice'));
  await eventually(() => expect(outbox.waiting).toEqual([]));
  expect(attempts).toEqual(['loader-1:secret', 'loader-1:secret']);
  expect(warn).toHaveBeenCalledWith(expect.stringMatching(/^broker 127.0.0.1:\d+: .*Not authorized/));
});

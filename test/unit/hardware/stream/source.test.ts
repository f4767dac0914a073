import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { freePort, Service } from '../../../../rig/service.js';
import { packageFile } from '../../../../src/base/package-file.js';
import { SenderSession } from '../../../../src/unit/hardware/stream/sender-session.js';
import { StreamSource } from '../../../../src/unit/hardware/stream/source.js';
import { eventually } from '../../../support/broker.js';
import { gather, newLiveEcg, sineHz } from '../../../support/hardware/live.js';
import { describeWithPrograms } from '../../../support/requirements.js';
import { scratchDir } from '../../../support/scratch.js';

const token = 'sixteen letters!';
const HELLO = { version: 1, token, sampleRateHz: 500 };

async function listen(sender = '127.0.0.1') {
  const { ecg } = newLiveEcg();
  const port = await freePort();
  const source = new StreamSource({ host: '127.0.0.1', port, sender, token }, ecg, vi.fn());
  onTestFinished(() => source.close());
  await eventually(() => expect(ecg.problem).toContain('waiting'));
  const send = (...lines) => {
    const socket = connect(port, '127.0.0.1').on('error', () => {});
    const replies = [];
    socket.on('data', (text) =>
      replies.push(
        ...`${text}`
          .trim()
          .split('\n')
          .map((line) => JSON.parse(line).error),
      ),
    );
    socket.write(
      lines.map((line) => (typeof line === 'string' ? line : `${JSON.stringify(line)}\r\n`)).join(''),
    );
    return { socket, replies, closed: once(socket, 'close') };
  };
  const { samples } = gather(ecg);
  return { ecg, port, send, samples, fromFirst: () => samples.slice(samples.findIndex(Number.isFinite)) };
}

it('takes blocks, and makes gaps of a jump, a null and a lead that is off', async () => {
  const { send, fromFirst } = await listen();
  send(
    '\uFEFF',
    HELLO,
    '\n',
    { first: 40, volts: [1, 2] },
    { first: 44, volts: [3, null, 4] },
    { first: 47, volts: [5], leadOff: true },
  );
  const NO = Number.NaN;
  await eventually(() => expect(fromFirst().slice(0, 8)).toEqual([1, 2, NO, NO, 3, NO, 4, NO]));
});

it('refuses any address but the configured one, token or not', async () => {
  const { send, ecg } = await listen('127.0.0.2');
  const { replies, closed } = send(HELLO, { first: 0, volts: [1] });
  await closed;
  expect([replies, ecg.counts.received]).toEqual([['127.0.0.1 is not hardware.stream.sender'], 0]);
});

it.each([
  ['the token is wrong', [{ ...HELLO, token: 'guess' }]],
  ['version', [{ ...HELLO, version: 2 }]],
  ['sampleRateHz', [{ ...HELLO, sampleRateHz: 5 }]],
  ['not JSON', ['GET / HTTP/1.1\n']],
  ['longer than 65536', ['x'.repeat(200_000)]],
  ['volts.0', [HELLO, { first: 0, volts: ['1'] }]],
  ['goes back', [HELLO, { first: 5, volts: [] }, { first: 4, volts: [1] }]],
  ['faster than the stated 500 Hz', [HELLO, { first: 0, volts: [] }, { first: 2 ** 50, volts: [1] }]],
])('hangs up and says "%s"', async (reason, lines) => {
  const { send, ecg } = await listen();
  const { replies, closed } = send(...lines);
  await closed;
  expect([replies.at(-1), ecg.counts.received]).toEqual([expect.stringContaining(reason), 0]);
});

it('refuses a sender that falls behind its stated rate, which would raise the heart rate', () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const session = new SenderSession(JSON.stringify({ ...HELLO, sampleRateHz: 330 }), token, newLiveEcg().ecg);
  const sendFor = (seconds: number) => {
    for (let i = 0; i < seconds; i++) {
      vi.advanceTimersByTime(1000);
      session.take(JSON.stringify({ first: 250 * i, volts: Array(250).fill(1) }));
    }
  };
  expect(() => sendFor(25)).toThrow('slower than the stated 330 Hz');
});

it('lets the sender replace its own connection, and nobody else disturb it', async () => {
  const { send, ecg } = await listen();
  const first = send(HELLO);
  await eventually(() => expect(first.replies).toEqual([null]));
  await send({ ...HELLO, token: 'guess' }).closed;
  first.socket.write('{"first":0,"volts":[1]}\n');
  await eventually(() => expect(ecg.counts.received).toBe(1));
  send(HELLO, { first: 0, volts: [1] });
  await first.closed;
  await eventually(() => expect([ecg.counts.received, ecg.problem]).toEqual([2, null]));
});

describeWithPrograms('python3')("the NI-DAQ sender, on a stand-in for NI's package", () => {
  const sender = (port: number, given: string, unplugged: string) => {
    const env = {
      ...process.env,
      PYTHONPATH: packageFile('test/support/hardware'),
      PYTHONDONTWRITEBYTECODE: '1',
      CABPULSE_STREAM_TOKEN: given,
      FAKE_DAQ_UNPLUGGED: unplugged,
    };
    const command = [
      'python3',
      packageFile('firmware-bridge/nidaq_sender.py'),
      '127.0.0.1',
      '--port',
      `${port}`,
      '--rate',
      '3000',
    ];
    const service = new Service(command, 'streaming', { env });
    onTestFinished(() => service.kill());
    return service;
  };

  it('streams at the rate that the device really has, and resumes after the device was unplugged', async () => {
    const { ecg, port, fromFirst } = await listen();
    const unplugged = join(scratchDir(), 'unplugged');
    await sender(port, token, unplugged).start();
    await eventually(() => expect(fromFirst().length).toBeGreaterThan(1000));
    expect([ecg.nominalRateHz, sineHz(fromFirst(), 0)]).toEqual([1e6 / 333, expect.closeTo(5, 3)]);
    writeFileSync(unplugged, '');
    await eventually(() => expect(ecg.problem).toContain('the sender has gone'));
    rmSync(unplugged);
    await eventually(() => expect(ecg.problem).toBeNull());
    expect(fromFirst().some(Number.isNaN)).toBe(true);
  });

  it('stops and says why when its token is wrong', async () => {
    const { port } = await listen();
    await expect(sender(port, 'guess', join(scratchDir(), 'unplugged')).start()).rejects.toThrow(
      'the unit refused: the token is wrong',
    );
  });
});

import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { DEFAULT_SETTINGS } from '../../src/base/settings/schema.js';
import { Recorder } from '../../src/io/cab-recording/recorder.js';
import { readContext } from '../../src/io/recordings/context.js';
import { openHeartSignal } from '../../src/io/recordings/open.js';
import { simulatedSignal } from '../../src/io/simulator/ecg.js';
import { DEMO_DRIVER } from '../../src/io/simulator/shift.js';
import { CaseStore } from '../../src/io/storage/case-store.js';
import { ANSWERS } from '../../src/stress/monitor/events.js';
import { secondsOf } from '../../src/stress/monitor/feeds/seconds.js';
import { runCab } from '../../src/unit/daemon.js';
import { replayRecording } from '../../src/unit/replay-recording.js';
import { cabpulse } from '../support/cli.js';
import { intervalSignal, pulse, pulseFile, shipped } from '../support/monitor.js';
import { describeWithRecordings, recording } from '../support/requirements.js';
import { scratchDir, scratchFile } from '../support/scratch.js';

const newPath = () => join(scratchDir(), 'shift.cab');

async function record(path: string, signal, more = {}) {
  const events = [];
  await runCab({
    ...{
      signal,
      speed: Infinity,
      settings: DEFAULT_SETTINGS,
      dataDir: scratchDir(),
      driver: 'ada',
      indicators: [],
    },
    ...{ recorder: await Recorder.open(path, expect.fail), warn: expect.fail, ...more },
    onEvent: (event) => events.push(event),
  });
  return events;
}

async function replay(path: string) {
  const [events, warnings] = [[], []];
  for await (const output of replayRecording(path, (text) => warnings.push(text)))
    events.push(...output.events);
  return { events, warnings };
}

describeWithRecordings('with their context and a stored baseline', () => {
  it.each(['01', '11', '21'])('replays the day of user_%s exactly, from at most 500 kB', async (person) => {
    const [dataDir, path] = [scratchDir(), newPath()];
    await record(newPath(), intervalSignal(pulse([15, 68])), { dataDir, startMs: Date.UTC(2026, 2, 1) });
    const context = await readContext(recording(`days-seated/user_${person}.context.csv`));
    const signal = await openHeartSignal(recording(`days-seated/user_${person}.csv`));
    const events = await record(path, signal, { dataDir, context });
    expect(events.at(-1)).toMatchObject({ timeS: expect.closeTo(28_800, -3) });
    expect(events[0].baseline).toBe('stored');
    expect(await replay(path)).toEqual({ events, warnings: [] });
    expect(statSync(path).size).toBeLessThan(500_000);
  });
});

it('replays an ECG with a belt, and holds neither its samples nor a password', async () => {
  const path = newPath();
  const belt = (timeS) =>
    Float64Array.from({ length: 20 }, (_, i) => (timeS > 900 ? NaN : Math.sin(2 * timeS + i / 10)));
  const settings = { ...DEFAULT_SETTINGS, console: { ...DEFAULT_SETTINGS.console, password: 'a secret' } };
  const events = await record(path, simulatedSignal(DEMO_DRIVER), { belt, settings });
  expect(events.flatMap(({ kind }) => kind ?? [])).toEqual(['sensor', 'stress', 'stress']);
  expect(await replay(path)).toEqual({ events, warnings: [] });
  expect(String(gunzipSync(readFileSync(path)))).not.toMatch(/secret|samples/);
});

it("replays with the unit's own pulse limits", async () => {
  const path = newPath();
  const settings = { ...DEFAULT_SETTINGS, pulse: { ...DEFAULT_SETTINGS.pulse, slowestBpm: 50 } };
  const events = await record(path, intervalSignal(pulse([3, 45])), { settings });
  expect(events.flatMap(({ kind }) => kind ?? [])).toEqual(['pulse']);
  expect(await replay(path)).toEqual({ events, warnings: [] });
});

const action = fc.oneof(
  fc.record({ answer: fc.constantFrom(...ANSWERS) }),
  fc.record({ signIn: fc.constantFrom('ada', 'bo', undefined) }),
  fc.record({ caseOf: fc.constantFrom('ada', 'bo'), bpm: fc.integer({ min: 70, max: 120 }) }),
  fc.record({ hide: fc.nat(500) }),
);
const part = fc.record({
  minutes: fc.integer({ min: 3, max: 15 }),
  bpm: fc.constantFrom(0, 66, 76, 95, 115),
  action,
});
const run = fc.record({
  parts: fc.array(part, { minLength: 2, maxLength: 5 }),
  offMin: fc.constantFrom(0, 5, 600),
});

it('replays any answers, sign-ins, changes of the library and restarts exactly', async () => {
  const seen = new Set();
  const property = fc.asyncProperty(fc.array(run, { minLength: 1, maxLength: 3 }), async (runs) => {
    const [dataDir, path, events] = [scratchDir(), newPath(), []];
    const cases = new CaseStore(dataDir, expect.fail);
    let startMs = Date.UTC(2026, 2, 2);
    for (const { parts, offMin } of runs) {
      let [current, answers] = [null, []];
      const act = async ({ answer, caseOf, bpm, hide, ...other }) => {
        if (answer) answers.push(answer);
        if ('signIn' in other) current.offerTo(other.signIn);
        if (hide !== undefined) await cases.remove([(await cases.read()).cases[hide].id]);
        const features = { meanNN: 60_000 / bpm };
        if (caseOf)
          await cases.add([
            { ...shipped.cases[0], id: `c${bpm}`, person: caseOf, label: 'medium', features },
          ]);
        // Lets the change through before the signal goes on.
        await current.changing;
        await current.storage.syncing;
        current.storage.syncedAtMs = -Infinity;
      };
      const story = [[10, 66], ...parts.map(({ minutes, bpm }) => [minutes, bpm])];
      async function* seconds() {
        let [next, endS] = [0, 600];
        for await (const second of secondsOf(intervalSignal(pulse(...story)), DEFAULT_SETTINGS)) {
          yield second;
          if (second.timeS % 60 === 1) await current.storage.syncing;
          if (second.timeS !== endS || !parts[next]) continue;
          await act(parts[next].action);
          endS += 60 * parts[next++].minutes;
        }
      }
      const listener = { update: (update) => ({ current } = update), takeAnswers: () => answers.splice(0) };
      const more = { dataDir, driver: undefined, keepsUnnamedWork: true, startMs, listener };
      events.push(...(await record(path, { kind: 'intervals', seconds: seconds() }, more)));
      startMs += 1000 * events.at(-1).timeS + 60_000 * offMin;
    }
    expect((await replay(path)).events).toEqual(events);
    const text = String(gunzipSync(readFileSync(path)));
    for (const sign of ['"loaded":{"library"', '"(other)"', '"answers":["', '},"signIn"', '"saved"'])
      if (text.includes(sign)) seen.add(sign);
    if (events.some(({ isContinued }) => isContinued)) seen.add('continued');
  });
  await fc.assert(property, { numRuns: 15 });
  expect(seen.size).toBe(6);
});

it('replays up to a cut anywhere and says so, and still reaches a run that was added after it', async () => {
  const [path, cutPath, laterPath] = [newPath(), newPath(), newPath()];
  const events = await record(path, intervalSignal(pulse([15, 66], [15, 95])));
  const later = await record(laterPath, intervalSignal(pulse([1, 66])));
  const bytes = readFileSync(path);
  const cut = fc.record({
    at: fc.integer({ min: 1000, max: bytes.length - 20 }),
    zeros: fc.constantFrom(0, 4096),
  });
  const property = fc.asyncProperty(cut, async ({ at, zeros }) => {
    writeFileSync(
      cutPath,
      Buffer.concat([bytes.subarray(0, at), Buffer.alloc(zeros), readFileSync(laterPath)]),
    );
    const replayed = await replay(cutPath);
    const count = replayed.events.length - later.length;
    expect(replayed.events).toEqual([...events.slice(0, count), ...later]);
    expect(count / events.length).toBeGreaterThan(at / bytes.length - 0.2);
    expect(replayed.warnings[0]).toContain('is cut short after');
  });
  await fc.assert(property, { numRuns: 15 });
});

async function rewritten(change: (text: string) => string) {
  const path = newPath();
  await record(path, intervalSignal(pulse([10, 66], [20, 95])));
  const lines = change(String(gunzipSync(readFileSync(path)))).split(/(?<=\n)/);
  writeFileSync(path, Buffer.concat(lines.map((line) => gzipSync(line))));
  return path;
}

it("says that an older release's recording gets today's rules, and where they first differ", async () => {
  const path = await rewritten((text) =>
    text
      .replace(/"release":"[^"]*"/, '"release":"0.0.1"')
      .replace(/"warningAfterS":\d+/, '"warningAfterS":5000'),
  );
  expect((await replay(path)).warnings).toEqual([
    expect.stringContaining("recorded by release 0.0.1, and is replayed with today's rules"),
    expect.stringMatching(/after 0:[12].*other events/),
  ]);
});

it.each([
  ['"version":2', '"version":99', 'needs a newer cabpulse'],
  ['"fault":null', '"fault":7', 'inputs.0.second.fault'],
])('refuses a recording with %s made %s', async (from, to, words) => {
  await expect(replay(await rewritten((text) => text.replace(from, to)))).rejects.toThrow(words);
});

it('gives the same output from the command, whatever the data folder holds', async () => {
  const [path, dir] = [newPath(), scratchDir()];
  const monitor = (...args) => cabpulse('monitor', '--speed', 'max', '--json', '--replay', ...args);
  const recorded = await monitor(pulseFile([10, 66], [20, 95]), '--driver', 'ada', '--record', path);
  writeFileSync(join(dir, 'config.json'), 'not even JSON');
  expect(await monitor(path, '--data-dir', dir)).toEqual({ code: 0, stdout: recorded.stdout, stderr: '' });
  expect(recorded.stdout).toContain('"warning"');
});

it('overwrites no other file', async () => {
  const path = scratchFile('notes.txt', 'mine');
  await expect(Recorder.open(path, vi.fn())).rejects.toThrow('holds something else');
  expect(readFileSync(path, 'utf8')).toBe('mine');
});

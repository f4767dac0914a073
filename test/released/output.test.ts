import { join } from 'node:path';
import { expect, it } from 'vitest';
import { connectClient, eventually, startAedes } from '../support/broker.js';
import { cabpulseEvents, jsonLines, startCabpulse } from '../support/cli.js';
import { pulseFile } from '../support/monitor.js';
import { scratchDir } from '../support/scratch.js';
import { copyOf, eventChanges, RELEASES, releasedLines, shapeChanges } from './support.js';

const runs = RELEASES.flatMap((release) =>
  Object.entries(release.releasedJson('output/commands.json')).map(([name, run]) => [
    name,
    release.commit,
    run,
    release,
  ]),
);

it.each(runs)('keeps the shape of %s from %s', async (name, _, { command, folder }, release) => {
  const recordings = release.copyOf('recordings', copyOf('recordings'));
  const args = command.split(' ').map((word: string) => {
    if (word.endsWith('.csv')) return join(recordings, word);
    return word.endsWith('.json') ? release.released(word) : word;
  });
  const now = await cabpulseEvents(...args, '--data-dir', folder ? release.copyOf(folder) : scratchDir());
  const changes = name.startsWith('monitor') ? eventChanges : shapeChanges;
  expect(changes(release.releasedLines(`output/${name}.jsonl`), now)).toEqual([]);
});

it("keeps the shape of the fleet server's first line", async () => {
  const { output } = startCabpulse(['fleet', '--port', '0', '--mqtt-port', '0', '--json']);
  await eventually(() => expect(output.stdout).toContain('\n'));
  expect(eventChanges(releasedLines('output/fleet.jsonl'), jsonLines(output.stdout))).toEqual([]);
});

it("keeps the shape of the driver's answers and the dispatcher's words", async () => {
  const { url } = await startAedes();
  const { client } = await connectClient(url);
  // A gap in the signal raises an alert whatever the classifier thinks.
  const replay = ['--replay', pulseFile([0.2, 65], [1, 0], [0.5, 65], [50, 0], [1, 65]), '--speed', '100'];
  const flags = ['--buttons', '--json', '--unit', 'loader-1', '--broker', url];
  const { child, output } = startCabpulse(['monitor', ...replay, ...flags]);
  const alerts = () => jsonLines(output.stdout).filter(({ type }) => type === 'alert');
  await eventually(() => expect(alerts(), output.stderr).toHaveLength(2));
  child.stdin.write('acknowledge\n');
  const commands = releasedLines('messages/shift.jsonl').filter(({ payload }) => payload.commandId);
  await eventually(async () => {
    for (const { topic, payload } of commands)
      await client.publishAsync(topic, JSON.stringify({ ...payload, id: payload.id && alerts()[1].id }));
    expect(eventChanges(releasedLines('output/monitor-dispatch.jsonl'), jsonLines(output.stdout))).toEqual(
      [],
    );
  });
});

it.each([
  [{ a: 2, b: [{ c: 'y', more: 1 }], d: 5, more: 1 }, []],
  [{ b: [{ c: 'y' }], d: null }, ['.a is gone']],
  [{ a: null, b: [{ c: 1 }], d: null }, ['.a is null, and was number', '.b[].c is number, and was string']],
  [{ a: 2, b: [{ c: 'y' }, {}] }, ['.b[].c is undefined, and was string', '.d is gone']],
  [{ a: 2, b: [], d: null }, ['.b[] is gone']],
])('tells a change of shape from an addition: %j', (now, changes) => {
  expect(shapeChanges([{ a: 1, b: [{ c: 'x' }], d: null }], [now])).toEqual(changes);
});

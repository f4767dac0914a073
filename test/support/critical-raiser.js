// A judging unit that raises and clears one critical alert after another, and prints each step with its time.
import { writeSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { settingsSchema } from '../../dist/base/settings/schema.js';
import { Random } from '../../dist/io/simulator/random.js';
import { openUplink } from '../../dist/unit/uplink/open.js';

const { settings, dataDir, life } = JSON.parse(process.argv[2]);
const uplink = await openUplink({ settings: settingsSchema.parse(settings), dataDir, warn() {} }, () => {});
const say = (step, id) => writeSync(1, `${step} ${id} ${Date.now()}\n`);
const { outbox } = uplink.setup;
const confirm = outbox.confirm.bind(outbox);
outbox.confirm = (keys) => {
  for (const { id, type } of keys) if (type === 'alert') say('confirmed', id);
  return confirm(keys);
};
uplink.changeActivity('judging');
say('started', life);

const random = new Random(life);
const periodMs = 1000 * settings.uplink.healthEveryS;
for (let i = 0; i < 100; i++) {
  const id = `${life}-${i}`;
  await setTimeout(periodMs * (0.2 + 0.6 * random.uniform()));
  uplink.forward({ type: 'alert', timeS: i, id, kind: 'stress', level: 'critical' });
  await outbox.saved();
  say('raised', id);
  if (outbox.isOnDisk) say('saved', id);
  await setTimeout(periodMs * (0.5 + 2 * random.uniform()));
  say('ended', id);
  uplink.forward({ type: 'alert-cleared', timeS: i, id });
}
await uplink.close(0);

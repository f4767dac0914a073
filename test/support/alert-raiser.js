// A unit that raises alerts until it is killed, and prints each id once the outbox has saved it.
import { writeSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { settingsSchema } from '../../dist/base/settings/schema.js';
import { openUplink } from '../../dist/unit/uplink/open.js';

const { settings, dataDir, life, count } = JSON.parse(process.argv[2]);
const uplink = await openUplink({ settings: settingsSchema.parse(settings), dataDir, warn() {} }, () => {});
writeSync(1, 'started\n');
const unsaved = [];
for (let i = 0; i < count; i++) {
  const id = `${life}-${i}`;
  writeSync(1, `raising ${id}\n`);
  uplink.forward({
    type: 'alert',
    timeS: i,
    id,
    kind: 'stress',
    level: i % 10 === 0 ? 'critical' : 'warning',
  });
  if (i % 50 !== 1) uplink.forward({ type: 'alert-cleared', timeS: i, id });
  unsaved.push(`raised ${id}\n`);
  if (i % 5 !== 0 && i < count - 1) continue;
  await uplink.setup.outbox.saved();
  writeSync(1, unsaved.splice(0).join(''));
  await setTimeout(1);
}
await uplink.close(200);
writeSync(1, 'finished\n');

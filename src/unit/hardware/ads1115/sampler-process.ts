/**
 * The chip holds one conversion for a few milliseconds, and the monitor can be busy for longer. So a process
 * of its own fetches them; onoff crashes in a worker thread. It ends at any fault, and is started again.
 */
import { reasonOf } from '../../../base/input-error.js';
import { pinOpener } from '../gpio.js';
import { hardwarePackage } from '../packages.js';
import { Ads1115, type ChipSettings, type Conversion, type I2cBus } from './chip.js';

export type SamplerMessage = { readonly conversions: readonly Conversion[] } | { readonly problem: string };

const SEND_EVERY_MS = 50;
const CHECK_EVERY_SENDS = 20;

const settings: ChipSettings = JSON.parse(process.argv[2]!);
const conversions: Conversion[] = [];
let countSinceCheck = 0;
let sendCount = 0;

function giveUp(error: unknown): void {
  process.send!({ problem: reasonOf(error) } satisfies SamplerMessage, () => process.exit(1));
}

process.on('disconnect', () => process.exit());
// Ctrl-C and the service manager signal the whole group. The monitor ends this process when it is ready to.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {});
process.once('uncaughtException', giveUp);

const bus = hardwarePackage<{ openSync(bus: number): I2cBus }>('i2c-bus', 'hardware.source').openSync(
  settings.bus,
);
const chip = new Ads1115(settings, {
  bus,
  openPin: pinOpener('hardware.source'),
  nowMs: () => performance.now(),
});
await chip.start((conversion) => {
  conversions.push(conversion);
  countSinceCheck++;
});

setInterval(() => {
  if (conversions.length > 0) process.send!({ conversions: conversions.splice(0) } satisfies SamplerMessage);
  if (++sendCount % CHECK_EVERY_SENDS !== 0) return;
  chip.check();
  if (countSinceCheck === 0)
    throw new Error(
      `the chip answers, but no pulse comes; check the wire from ALRT to GPIO${settings.readyPin}`,
    );
  countSinceCheck = 0;
}, SEND_EVERY_MS);

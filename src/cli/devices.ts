import type { HeartSignal } from '../base/heart-signal.js';
import { InputError } from '../base/input-error.js';
import type { Settings } from '../base/settings/schema.js';
import type { LiveIntervals } from '../stress/monitor/feeds/seconds.js';
import type { Devices } from '../unit/hardware/devices.js';
import { dataDirFrom, type Flags } from './options.js';
import { warn } from './output.js';

/** Runs `action` on the configured hardware. `alternative` is what to do without any. */
export async function withDevices<Result>(
  { command, alternative }: { command: string; alternative: string },
  flags: Flags,
  { hardware }: Settings,
  action: (devices: Devices & { signal: HeartSignal | LiveIntervals }) => Promise<Result>,
): Promise<Result> {
  if (hardware.source === undefined)
    throw new InputError(
      command,
      `no ECG source; set hardware.source as hardware.md says, or ${alternative}`,
    );
  const { openDevices } = await import('../unit/hardware/devices.js');
  const devices = await openDevices(hardware, dataDirFrom(flags), warn);
  return action({ ...devices, signal: (devices.ecg ?? devices.strap!).signal }).finally(devices.close);
}

import { InputError } from '../base/input-error.js';
import type { Settings } from '../base/settings/schema.js';
import type { Devices } from '../unit/hardware/devices.js';
import type { LiveEcg } from '../unit/hardware/live-ecg.js';
import { dataDirFrom, type Flags } from './options.js';
import { warn } from './output.js';

/** Runs `action` on the configured hardware. `alternative` is what to do without any. */
export async function withLiveEcg<Result>(
  { command, alternative }: { command: string; alternative: string },
  flags: Flags,
  { hardware }: Settings,
  action: (devices: Devices & { ecg: LiveEcg }) => Promise<Result>,
): Promise<Result> {
  if (hardware.source === undefined)
    throw new InputError(
      command,
      `no ECG source; set hardware.source as hardware.md says, or ${alternative}`,
    );
  const { openDevices } = await import('../unit/hardware/devices.js');
  const devices = await openDevices(hardware, dataDirFrom(flags), warn);
  return action({ ...devices, ecg: devices.ecg! }).finally(devices.close);
}

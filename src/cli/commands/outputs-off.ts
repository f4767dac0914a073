import { Command } from 'commander';
import { InputError, reasonOf } from '../../base/input-error.js';
import { loadHardwareSettings } from '../../io/storage/settings-file.js';
import { FaultLog } from '../../unit/fault-log.js';
import { switchOutputsOff } from '../../unit/hardware/panel/gpio-wires.js';
import { dataDirFrom, type Flags } from '../options.js';

export function outputsOffCommand(): Command {
  const command = new Command('outputs-off').description(
    "switch off the lights, buzzer and relay on the Pi's pins, as after a crash",
  );
  return command.action(async () => {
    const flags = command.optsWithGlobals<Flags>();
    // The outputs do not wait for the disk.
    void logFailedService(dataDirFrom(flags));
    const hardware = loadHardwareSettings(dataDirFrom(flags), flags.config);
    // A bridge does this by itself when the host falls silent.
    if (hardware.panel !== 'gpio') return;
    await switchOutputsOff(hardware).catch((error) => {
      throw error instanceof InputError ? error : new InputError('panel', reasonOf(error));
    });
  });
}

/** A monitor that hung or was killed cannot say so. systemd tells the command that it runs afterwards. */
async function logFailedService(dataDir: string): Promise<void> {
  const { SERVICE_RESULT = 'success', EXIT_STATUS = 'none' } = process.env;
  if (SERVICE_RESULT !== 'success')
    await new FaultLog(dataDir).add(`the monitor failed: ${SERVICE_RESULT}, status ${EXIT_STATUS}`);
}

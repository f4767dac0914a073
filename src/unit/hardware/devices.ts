import { join } from 'node:path';
import { InputError } from '../../base/input-error.js';
import type { HardwareSettings } from '../../base/settings/hardware.js';
import { holdLock } from '../../io/storage/lock.js';
import { StrapStore } from '../../io/storage/strap-store.js';
import type { Context } from '../../stress/monitor/feeds/context.js';
import { Ads1115Source } from './ads1115/source.js';
import { Bridge } from './bridge/bridge.js';
import { CanListener } from './can.js';
import { LiveEcg } from './live-ecg.js';
import { GpioWires } from './panel/gpio-wires.js';
import { Panel } from './panel/panel.js';
import { StrapSource } from './strap/source.js';
import { StreamSource } from './stream/source.js';

export interface Devices {
  readonly ecg: LiveEcg | null;
  readonly strap: StrapSource | null;
  readonly can: CanListener | null;
  /** What the seat, the ignition and the machine's bus say now. */
  readonly context: () => Context;
  readonly panel: Panel | null;
  /** The slow sensors are also read through it. */
  readonly bridge: Bridge | null;
  close(): Promise<void>;
}

/** Throws only for faults that waiting cannot fix. An absent device is reported and waited for. */
export async function openDevices(
  settings: HardwareSettings,
  dataDir: string,
  warn: (message: string) => void,
): Promise<Devices> {
  const closers: (() => unknown)[] = [await claimDevices(dataDir)];
  const kept = <Part extends { close(): unknown }>(part: Part): Part => {
    closers.unshift(() => part.close());
    return part;
  };
  const close = async (): Promise<void> => {
    for (const closer of closers.splice(0)) await closer();
  };
  try {
    const { source } = settings;
    const ecg = source && source !== 'strap' ? kept(new LiveEcg(source, warn)) : null;
    const store = new StrapStore(dataDir, warn);
    const strap =
      source === 'strap' ? kept(new StrapSource({ settings: settings.strap, store, warn })) : null;
    const can = settings.can ? kept(new CanListener(settings.can, warn)) : null;
    const usesBridge = source === 'bridge' || settings.panel === 'bridge';
    const bridge = usesBridge
      ? kept(
          new Bridge(
            settings.bridge,
            source === 'bridge' ? ecg : null,
            warn,
            settings.panel === 'bridge' && settings.seat !== undefined,
          ),
        )
      : null;
    if (source === 'ads1115') kept(new Ads1115Source(settings.ads1115, ecg!));
    if (source === 'stream') kept(new StreamSource(settings.stream, ecg!, warn));
    const wires = settings.panel === 'gpio' ? kept(new GpioWires(settings, warn)) : settings.panel && bridge;
    const panel = wires ? kept(new Panel(wires, settings)) : null;
    const context = (): Context => ({ ...panel?.context, isWorking: can?.isWorking });
    return { ecg, strap, can, context, bridge, panel, close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** A lock keeps two programs off the same pins. If the disk fails, monitoring goes on without the lock. */
async function claimDevices(dataDir: string): Promise<() => unknown> {
  try {
    return await holdLock(join(dataDir, 'hardware.lock'));
  } catch (error) {
    if (!(error instanceof InputError)) return () => {};
    throw new InputError(
      'hardware',
      `is in use (${error.message}); stop the monitor first, as with \`sudo systemctl stop cabpulse-monitor\``,
    );
  }
}

import { Argument, Command } from 'commander';
import { InputError } from '../../base/input-error.js';
import { StrapStore, strapSchema } from '../../io/storage/strap-store.js';
import { findStraps, SEARCH_S } from '../../unit/hardware/strap/bluez.js';
import { checkingConfig, dataDirFrom, driverOption, type Flags, matching, wholeNumber } from '../options.js';
import { print, printJson, printTable, report, warn } from '../output.js';

const NOT_WORN_WORDS = 'a strap sends only while it is worn, and not to a second device';

type StrapFlags = Flags & { seconds: number };

export function strapCommand(): Command {
  const strap = new Command('strap').description('choose the Bluetooth chest straps that this unit may use');
  const add = (name: string, description: string): Command => strap.command(name).description(description);
  const searching = (command: Command): Command =>
    command.option('--seconds <n>', 'how long to search', wholeNumber(1, 120), 2 * SEARCH_S);
  const address = (): Argument => new Argument('<address>').argParser(matching(strapSchema.shape.address));
  searching(add('find', 'list the straps that are near')).action((_, command) =>
    find(command.optsWithGlobals()),
  );
  searching(add('pair', 'let the unit use a strap that is near'))
    .addArgument(address())
    .addOption(driverOption('putting the strap on signs this driver in'))
    .action((wanted: string, _, command) => pair(wanted, command.optsWithGlobals()));
  add('list', 'list the paired straps').action(() => list(strap.optsWithGlobals()));
  add('forget', 'stop using a strap')
    .addArgument(address())
    .action((wanted: string) => forget(wanted, strap.optsWithGlobals()));
  return checkingConfig(strap);
}

const storeFrom = (flags: Flags): StrapStore => new StrapStore(dataDirFrom(flags), warn);

async function find(flags: StrapFlags): Promise<void> {
  const near = await findStraps(flags.seconds);
  if (flags.json) return printJson(near);
  if (near.length === 0) return print(`No strap is near: ${NOT_WORN_WORDS}.`);
  const rows = near.map(({ address, name, signalDbm }) => [
    address,
    name,
    signalDbm === null ? 'connected' : `${signalDbm} dBm`,
  ]);
  printTable([['Address', 'Name', 'Signal'], ...rows]);
}

async function pair(address: string, flags: StrapFlags): Promise<void> {
  const found = (await findStraps(flags.seconds)).find((strap) => strap.address === address);
  if (!found) throw new InputError(address, `is not near: ${NOT_WORN_WORDS}`);
  const strap = { address, name: found.name, driver: flags.driver };
  await storeFrom(flags).add(strap);
  report(flags.json, strap, `Paired ${found.name}${flags.driver ? `, which signs in ${flags.driver}` : ''}`);
}

async function list(flags: Flags): Promise<void> {
  const straps = await storeFrom(flags).read();
  if (flags.json) return printJson(straps);
  printTable([
    ['Address', 'Name', 'Driver'],
    ...straps.map(({ address, name, driver }) => [address, name, driver ?? '-']),
  ]);
}

async function forget(address: string, flags: Flags): Promise<void> {
  const count = await storeFrom(flags).forget((strap) => strap.address === address);
  if (count === 0) throw new InputError(address, 'is not paired');
  report(flags.json, { address }, `Forgot ${address}`);
}

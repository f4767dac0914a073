import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { Command } from 'commander';
import { z } from 'zod';
import { InputError } from '../../base/input-error.js';
import { isLoopback } from '../../base/loopback.js';
import { ownNameSchema } from '../../base/protocol/join.js';
import { brokerUrlSchema } from '../../base/settings/network.js';
import { replaceFile } from '../../io/storage/durable.js';
import { changeSettings, settingsPath } from '../../io/storage/settings-file.js';
import { readTlsFiles } from '../../io/storage/tls-files.js';
import { dataDirFrom, type Flags, matching, settingsFrom } from '../options.js';
import { report } from '../output.js';

const CA_FILE = 'fleet-ca.crt';

const serverSchema = z.url({ protocol: /^https?$/, error: 'use a URL such as https://fleet.example:8443' });

interface JoinFlags extends Flags {
  readonly unit?: string;
  readonly ca?: string;
  readonly broker?: string;
  readonly allowPlaintext?: boolean;
}

export function joinCommand(): Command {
  const command = new Command('join')
    .description('join a fleet, and put the name, the broker and a password into the settings')
    .argument('<url>', "the fleet dashboard's address", matching(serverSchema))
    .argument('<code>', 'from `cabpulse fleet invite`')
    .option('--unit <id>', "this unit's name (default: the one in the settings, else the host name)")
    .option('--ca <file>', "who signed the server's certificate, if no public authority did")
    .option('--broker <url>', 'in place of the broker that the server names', matching(brokerUrlSchema))
    .option('--allow-plaintext', 'join without TLS, as over a VPN');
  return command.action((url: string, code: string) =>
    joinFleet(new URL(url), code, command.optsWithGlobals<JoinFlags>()),
  );
}

async function joinFleet(server: URL, code: string, flags: JoinFlags): Promise<void> {
  const settings = settingsFrom(flags);
  const unit = flags.unit ?? settings.unit ?? hostname();
  const fault = ownNameSchema.safeParse(unit).error?.issues[0];
  if (fault) throw new InputError(unit, `${fault.message}; name this unit with --unit`);
  if (server.protocol === 'http:' && !isLoopback(server.hostname) && !flags.allowPlaintext)
    throw new InputError(
      server.origin,
      'the password would cross the network unencrypted; use https, or --allow-plaintext over a VPN',
    );
  const { ca } = await readTlsFiles({ caFile: flags.ca ?? settings.uplink.tls.caFile });
  const path = settingsPath(dataDirFrom(flags), flags.config);
  // A code works once, so a file that cannot be written must show before it is used.
  await changeSettings(path, {});

  const { askToJoin } = await import('../../unit/join.js');
  const reply = await askToJoin(server, { version: 1, code, unit }, ca);
  const brokerUrl = flags.broker ?? reply.brokerUrl;
  // The service cannot read a home folder, where the given file is likely to be.
  if (flags.ca) await replaceFile(join(dirname(path), CA_FILE), `${ca}`, 0o644);
  await changeSettings(path, {
    unit,
    'uplink.brokerUrl': brokerUrl,
    'uplink.password': reply.password,
    ...(flags.ca && { 'uplink.tls.caFile': CA_FILE }),
  });
  report(
    flags.json,
    { unit, brokerUrl },
    `Joined as ${unit}. From its next start, the monitor reports to ${brokerUrl}`,
  );
}

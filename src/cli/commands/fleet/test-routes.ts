import { Command } from 'commander';
import { InputError, reasonOf } from '../../../base/input-error.js';
import { report, warn } from '../../output.js';
import { type FleetFlags, fleetSettingsFrom } from './flags.js';

export function testRoutesCommand(): Command {
  const command = new Command('test-routes').description(
    'send a test to the webhook and to every e-mail address',
  );
  return command.action(async () => {
    const flags = command.optsWithGlobals<FleetFlags>();
    const { routesFrom } = await import('../../../fleet/calls/caller.js');
    // An escalation goes to the same webhook.
    const routes = (await routesFrom(fleetSettingsFrom(flags), warn)).filter(
      ({ name }) => name !== 'escalation-webhook',
    );
    if (routes.length === 0)
      throw new InputError(
        'fleet test-routes',
        'there is no route; set fleet.webhook or fleet.escalation.email',
      );
    for (const route of routes) {
      const error = await route.test().then(() => null, reasonOf);
      report(
        flags.json,
        { route: route.name, ok: !error, error },
        `${route.label}: ${error ? `FAILED, ${error}` : 'took the test'}`,
      );
      if (error) process.exitCode = 1;
    }
  });
}

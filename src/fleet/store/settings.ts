import { createHash } from 'node:crypto';
import type { Selectable } from 'kysely';
import { InputError } from '../../base/input-error.js';
import type { SettingsMessage, SettingsStatus } from '../../base/protocol/messages.js';
import {
  type SettingsDifference,
  type SettingsOverview,
  type SettingsScope,
  type SettingsVersion,
  scopeWords,
} from '../../base/protocol/units-api.js';
import { changesOf, layered, type SentSettings, valuesOf } from '../../base/settings/sent.js';
import { withSent } from '../../io/storage/sent-settings.js';
import type { Addressed } from './commands.js';
import { atSites } from './sites.js';
import { type Database, isoTime, type Sites, type Tables } from './tables.js';

const SHOWN_VERSIONS = 100;
const WHOLE_FLEET: SettingsScope = { site: null, unit: null };

/** A unit's settings go before its site's, and those before the fleet's. */
export class SettingsLayers {
  private readonly byScope: Map<string, SettingsVersion>;

  constructor(readonly versions: readonly SettingsVersion[]) {
    this.byScope = new Map(versions.map((version) => [scopeWords(version), version]));
  }

  /** With `units`, other units' own settings are not read. */
  static async read(db: Database, units?: readonly string[]): Promise<SettingsLayers> {
    const newest = db
      .selectFrom('settingsVersions')
      .select(({ fn }) => fn.max('number').as('number'))
      .$if(units !== undefined, (query) =>
        query.where(({ eb }) => eb('unit', 'is', null).or('unit', 'in', units!)),
      )
      .groupBy(['site', 'unit']);
    const rows = await db.selectFrom('settingsVersions').selectAll().where('number', 'in', newest).execute();
    return new SettingsLayers(rows.map(toVersion));
  }

  of(scope: SettingsScope): SettingsVersion | undefined {
    return this.byScope.get(scopeWords(scope));
  }

  /** Widest first. Here `site` is the unit's. */
  chainOf({ site, unit }: SettingsScope): SettingsVersion[] {
    const scopes = [WHOLE_FLEET, site && { site, unit: null }, unit && { site: null, unit }];
    return scopes.flatMap((scope) => (scope && this.of(scope)) || []);
  }

  /** The number alone would not show that a unit has moved to another site, or that a backup was restored. */
  messageFor(place: SettingsScope): SettingsMessage {
    const chain = this.chainOf(place);
    const number = Math.max(0, ...chain.map((version) => version.number));
    const settings = layered(...chain.map((version) => version.settings));
    const tag = createHash('sha256')
      .update(JSON.stringify([number, settings]))
      .digest('hex')
      .slice(0, 16);
    return { version: 1, type: 'settings', number, tag, settings };
  }
}

export interface SettingsProposal extends SettingsScope {
  readonly settings: SentSettings;
  /** What an error names as the place of a wrong value. */
  readonly source: string;
}

/** Throws unless the settings are valid together with every other scope's that they meet in a unit. */
export async function differenceOf(db: Database, proposal: SettingsProposal): Promise<SettingsDifference> {
  const { site, unit, settings, source } = proposal;
  // Read first, so that a change in between takes this number.
  const number = (await newestNumber(db)) + 1;
  const before = await SettingsLayers.read(db);
  const proposed = { ...proposal, number, at: '', by: '', before: {} };
  const after = new SettingsLayers([...before.versions, proposed]);
  const units = await db
    .selectFrom('accounts')
    .select(['id as unit', 'site'])
    .where(({ and, eb }) => and([eb('role', '=', 'unit'), eb('secretHash', 'is not', null)]))
    .where(atSites(site === null ? null : [site]))
    .$if(unit !== null, (query) => query.where('id', '=', unit))
    .execute();
  const isRemoval = before.of(proposal) !== undefined && valuesOf(settings).size === 0;
  if (unit !== null && units.length === 0 && !isRemoval) throw new InputError(unit, 'is no enrolled unit');
  const changes = changesOf(before.of(proposal)?.settings ?? {}, settings);
  const checked = new Set<string>();
  let overriddenCount = 0;
  for (const place of unit === null ? [proposal, ...units] : units) {
    const chain = after.chainOf(place);
    const narrower = chain.slice(chain.indexOf(proposed) + 1);
    if (narrower.some((layer) => changes.some(({ key }) => valuesOf(layer.settings).has(key))))
      overriddenCount++;
    const name = [source, ...narrower.map(scopeWords)].join(' with ');
    const key = chain.map((layer) => layer.number).join();
    if (!checked.has(key)) withSent(name, layered(...chain.map((layer) => layer.settings)));
    checked.add(key);
  }
  return { number, changes, unitCount: units.length, overriddenCount };
}

/** `number` is from the difference that was shown. It is taken if somebody has changed any settings since. */
export async function applySettings(
  db: Database,
  proposal: SettingsProposal,
  number: number,
  setBy: string,
): Promise<void> {
  const { site, unit } = proposal;
  const [settings, settingsBefore] = [
    proposal.settings,
    (await SettingsLayers.read(db)).of(proposal)?.settings ?? {},
  ].map((one) => JSON.stringify(one)) as [string, string];
  const isStored =
    number === (await newestNumber(db)) + 1 &&
    (await db
      .insertInto('settingsVersions')
      .values({ number, atMs: Date.now(), setBy, site, unit, settings, settingsBefore })
      .onConflict((old) => old.doNothing())
      .returning('number')
      .executeTakeFirst());
  if (!isStored)
    throw new InputError('settings', 'somebody has changed them meanwhile; look at the difference again');
}

export async function newestNumber(db: Database): Promise<number> {
  const newest = db.selectFrom('settingsVersions').select('number').orderBy('number', 'desc').limit(1);
  return (await newest.executeTakeFirst())?.number ?? 0;
}

export async function findVersion(db: Database, number: number): Promise<SettingsVersion | undefined> {
  const row = await db
    .selectFrom('settingsVersions')
    .selectAll()
    .where('number', '=', number)
    .executeTakeFirst();
  return row && toVersion(row);
}

export async function settingsOverview(db: Database, sites: Sites): Promise<SettingsOverview> {
  const visible = db
    .selectFrom('settingsVersions')
    .selectAll()
    .where(({ or, and }) => or([and(WHOLE_FLEET), atSites(sites), atSites(sites, 'settingsVersions.unit')]));
  const newest = db
    .selectFrom('settingsVersions')
    .select(({ fn }) => fn.max('number').as('number'))
    .groupBy(['site', 'unit']);
  const widthOf = ({ site, unit }: SettingsScope): number => (unit ? 0 : site ? 1 : 2);
  return {
    hasAllSites: sites === null,
    inForce: (await visible.where('number', 'in', newest).orderBy('number').execute())
      .map(toVersion)
      .filter(({ settings }) => valuesOf(settings).size > 0)
      .sort((a, b) => widthOf(b) - widthOf(a)),
    history: (await visible.orderBy('number', 'desc').limit(SHOWN_VERSIONS).execute()).map(toVersion),
  };
}

/** For those of the units that allow settings and have not confirmed theirs. By default, for all that are online. */
export async function lackingSettings(
  db: Database,
  only?: readonly string[],
): Promise<Addressed<SettingsMessage>[]> {
  if (only?.length === 0) return [];
  const layers = await SettingsLayers.read(db, only);
  const units = await db
    .selectFrom('health')
    .innerJoin('accounts', 'accounts.id', 'health.unit')
    .select(['unit', 'site', 'settings'])
    .where('settings', 'is not', null)
    .where(({ eb }) => (only ? eb('unit', 'in', only) : eb('silentAfterMs', '>', Date.now())))
    .execute();
  return units.flatMap((row) => {
    const { isAllowed, tag }: SettingsStatus = JSON.parse(row.settings!);
    const message = isAllowed && layers.messageFor(row);
    return message && message.tag !== tag ? { unit: row.unit, message } : [];
  });
}

function toVersion({
  number,
  atMs,
  setBy,
  site,
  unit,
  settings,
  settingsBefore,
}: Selectable<Tables['settingsVersions']>): SettingsVersion {
  return {
    number,
    at: isoTime(atMs),
    by: setBy,
    site,
    unit,
    settings: JSON.parse(settings),
    before: JSON.parse(settingsBefore),
  };
}

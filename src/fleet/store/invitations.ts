import { randomInt } from 'node:crypto';
import { InputError } from '../../base/input-error.js';
import { enroll } from './accounts.js';
import { hashToken } from './secrets.js';
import type { Database, Tables } from './tables.js';

/** Crockford's base 32, which has no letters that look like digits. Twelve of them are 60 random bits. */
const ALPHABET = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';

type Invitation = Partial<Pick<Tables['invitations'], 'unit' | 'name' | 'site'>> & { expiresMs: number };

/** Returns the code, which cannot be read again later. */
export async function invite(db: Database, invitation: Invitation): Promise<string> {
  const group = (): string => Array.from({ length: 4 }, () => ALPHABET[randomInt(ALPHABET.length)]).join('');
  const code = [group(), group(), group()].join('-');
  await db.deleteFrom('invitations').where('expiresMs', '<=', Date.now()).execute();
  await db
    .insertInto('invitations')
    .values({ ...invitation, codeHash: hashCode(code) })
    .execute();
  return code;
}

/** Uses a code up, and returns the unit's password; null if there is no such code. A refused name leaves it unused. */
export function redeem(db: Database, code: string, unit: string): Promise<string | null> {
  return db.transaction().execute(async (tx) => {
    const invitation = await tx
      .deleteFrom('invitations')
      .where('codeHash', '=', hashCode(code))
      .where('expiresMs', '>', Date.now())
      .returningAll()
      .executeTakeFirst();
    if (!invitation) return null;
    if (invitation.unit === null) await claimName(tx, unit);
    else if (invitation.unit !== unit) throw new InputError(unit, `this code is only for ${invitation.unit}`);
    return enroll(tx, unit, { name: invitation.name ?? undefined, site: invitation.site ?? undefined });
  });
}

/** Of two copies of one image that join at the same moment, only one gets the name. */
async function claimName(tx: Database, id: string): Promise<void> {
  const claimed = await tx
    .insertInto('accounts')
    .values({ id, role: 'unit', enrolledMs: Date.now() })
    .onConflict((old) => old.doNothing())
    .returning('id')
    .executeTakeFirst();
  if (!claimed)
    throw new InputError(
      id,
      `is taken; give another --unit, or replace that unit with a code from \`cabpulse fleet invite ${id}\``,
    );
}

/** A code may be read out over the telephone, so case, dashes and look-alikes do not matter. */
function hashCode(code: string): string {
  return hashToken(code.toUpperCase().replace(/[\s-]/g, '').replace(/O/g, '0').replace(/[IL]/g, '1'));
}

import { Readable } from 'node:stream';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { idSchema } from '../../base/name-schemas.js';
import {
  type FleetAlert,
  LONGEST_NOTE,
  type MachineDetail,
  type Overview,
} from '../../base/protocol/fleet-api.js';
import type { DispatchCommand } from '../../base/protocol/messages.js';
import { HttpError } from '../../io/web/app.js';
import type { EventStreams } from '../../io/web/event-streams.js';
import { addSignIn } from '../../io/web/sign-in.js';
import type { Refusals } from '../refusals.js';
import { acknowledge, alertsByHour, alertsNumbered, allAlerts, listAlerts } from '../store/alerts.js';
import { type Addressed, addCommand, breakSuggestionsTo } from '../store/commands.js';
import { endSession, resumeSession, startSession } from '../store/dispatchers.js';
import { findMachine, machineOverview } from '../store/machines.js';
import type { Database } from '../store/tables.js';
import { countFailingCalls } from '../webhook.js';
import { alertsAsCsv } from './csv.js';

/** Two dispatchers who see the same alert should not both make the cab chime. */
const LEAST_SUGGESTION_GAP_MS = 300_000;

const whole = z.coerce.number().int().min(1);
const alertQuery = z.object({
  unit: idSchema.optional(),
  before: whole.optional(),
  limit: whole.max(1000).default(100),
});
const hourQuery = z.object({
  days: whole.max(90).default(7),
  timeZone: z.string().refine(isTimeZone, 'use a name such as Europe/Stockholm').default('UTC'),
});
const noteBody = z.object({
  note: z
    .string()
    .trim()
    .max(LONGEST_NOTE)
    .regex(/^([\t\r\n]|[^\p{Cc}\p{Cs}])*$/u, 'may hold no control characters')
    .default(''),
});

export interface ApiSetup {
  readonly db: Database;
  readonly refusals: Refusals;
  readonly streams: EventStreams;
  readonly status: () => { isBrokerConnected: boolean; isStoring: boolean };
  readonly send: (command: Addressed<DispatchCommand>) => void;
  readonly onChange: () => void;
}

export function addFleetApi(app: FastifyInstance, setup: ApiSetup): void {
  const { db, streams, status } = setup;
  const whoSent = addSignIn(app, {
    cookieName: 'cabpulse-fleet',
    start: (name, password) => startSession(db, name, password),
    resume: (token) => resumeSession(db, token),
    end: (token) => endSession(db, token),
  });

  app.get('/health', async (_, reply) => {
    const { isBrokerConnected: broker, isStoring } = status();
    const answers = db
      .selectFrom('schemaVersions')
      .selectAll()
      .execute()
      .then(Boolean, () => false);
    const database = (await answers) && isStoring;
    return reply.code(broker && database ? 200 : 503).send({ ok: broker && database, broker, database });
  });

  // Every route in here is behind the one check, so none can forget it.
  app.register(async (signedIn) => {
    signedIn.decorateRequest('dispatcher', '');
    signedIn.addHook('onRequest', async (request) => {
      const dispatcher = await whoSent(request);
      if (dispatcher === null) throw new HttpError(401, 'Sign in first.');
      request.setDecorator('dispatcher', dispatcher);
    });
    signedIn.get('/api/session', async (request) => ({ name: dispatcherOf(request) }));
    signedIn.get('/api/events', { exposeHeadRoute: false }, (request, reply) =>
      streams.open(reply, { type: 'changed' }, async () => (await whoSent(request)) !== null),
    );
    addAlertRoutes(signedIn, setup);
    addMachineRoutes(signedIn, setup);
  });
}

function addAlertRoutes(app: FastifyInstance, { db, send, onChange }: ApiSetup): void {
  app.get('/api/alerts', async ({ query }) => listAlerts(db, alertQuery.parse(query)));
  app.get('/api/alerts.csv', async ({ query }, reply) =>
    reply
      .type('text/csv; charset=utf-8')
      .header('content-disposition', 'attachment; filename="cabpulse-alerts.csv"')
      .send(Readable.from(alertsAsCsv(allAlerts(db, alertQuery.parse(query).unit)))),
  );
  app.get('/api/alerts/by-hour', async ({ query }) => {
    const { days, timeZone } = hourQuery.parse(query);
    return alertsByHour(db, days, timeZone);
  });
  app.post('/api/alerts/:number/acknowledge', async (request) => {
    const { number } = z.object({ number: whole }).parse(request.params);
    const { note } = noteBody.parse(request.body ?? {});
    const find = async (): Promise<FleetAlert> =>
      (await alertsNumbered(db, [number]))[0] ?? notFound('There is no such alert.');
    const commands = await acknowledge(db, await find(), dispatcherOf(request), note || null);
    if (!commands)
      throw new HttpError(409, `${(await find()).acknowledgedBy} has already acknowledged this alert.`);
    for (const command of commands) send(command);
    onChange();
    return find();
  });
}

function addMachineRoutes(app: FastifyInstance, { db, refusals, status, send, onChange }: ApiSetup): void {
  const detail = async ({ params }: FastifyRequest): Promise<MachineDetail> => {
    const { unit } = z.object({ unit: idSchema }).parse(params);
    const machine = (await findMachine(db, unit)) ?? notFound('There is no such machine.');
    return { ...machine, breakSuggestions: await breakSuggestionsTo(db, unit) };
  };
  app.get('/api/overview', async ({ query }): Promise<Overview> => {
    const { search } = z.object({ search: z.string().max(200).default('') }).parse(query);
    return {
      ...(await machineOverview(db, search)),
      ...status(),
      refusals: await refusals.list(),
      failingWebhookCount: await countFailingCalls(db),
    };
  });
  app.get('/api/units/:unit', detail);
  app.post('/api/units/:unit/suggest-break', async (request) => {
    const { unit, connection, breakSuggestions } = await detail(request);
    const [last] = breakSuggestions;
    if (connection === 'revoked') throw new HttpError(409, 'This unit is revoked.');
    if (last && Date.now() - Date.parse(last.at) < LEAST_SUGGESTION_GAP_MS)
      throw new HttpError(
        409,
        `${last.by} suggested a break less than ${LEAST_SUGGESTION_GAP_MS / 60_000} minutes ago.`,
      );
    send(await addCommand(db, { unit, alertId: null, sentBy: dispatcherOf(request) }));
    onChange();
    return detail(request);
  });
}

function dispatcherOf(request: FastifyRequest): string {
  return request.getDecorator<string>('dispatcher');
}

function notFound(message: string): never {
  throw new HttpError(404, message);
}

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

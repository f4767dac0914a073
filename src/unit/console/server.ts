import { isLoopback } from '../../base/loopback.js';
import { CaseStore } from '../../io/storage/case-store.js';
import { readTlsFiles } from '../../io/storage/tls-files.js';
import { createApp, serve } from '../../io/web/app.js';
import { EventStreams } from '../../io/web/event-streams.js';
import { guardAccess } from './access.js';
import type { Live } from './api.js';
import type { CalibrationSetup } from './calibration.js';
import { LiveStatus } from './live-status.js';
import { addCabRoutes } from './routes/cab.js';
import { addCaseRoutes } from './routes/cases.js';
import type { Context } from './routes/context.js';
import { addLanguageRoute } from './routes/language.js';
import { addShiftRoutes } from './routes/shift.js';
import { addStrapRoutes } from './routes/straps.js';
import { addUploadRoutes } from './routes/uploads.js';
import { sweepUploads } from './upload.js';

const MOST_OPEN_PAGES = 8;
/** Pages are told of a change within the first, and hear from the unit at least as often as the second. */
const TELL_MS = { soonest: 200, latest: 2000 };
const STALLED_AFTER_MS = 5000;

export interface ConsoleSetup extends Omit<CalibrationSetup, 'cases'> {
  readonly port: number;
}

export interface UnitConsole {
  readonly url: string;
  /** To be given to the cab. */
  readonly listener: LiveStatus;
  close(): Promise<void>;
}

export async function startConsole(setup: ConsoleSetup): Promise<UnitConsole> {
  const { settings, dataDir, port, warn } = setup;
  const { host, password } = settings.console;
  const tls = readTlsFiles(settings.console.tls);
  const app = createApp({ page: 'console', title: 'cabpulse console', tls, trustedProxies: [], warn });
  const isAllowed = guardAccess(app, settings.console);
  if (!tls.cert && !isLoopback(host))
    warn("the console's password and data cross the network unencrypted; set console.tls");

  const live = new LiveStatus(settings);
  const context: Context = { ...setup, cases: new CaseStore(dataDir, warn), live, upload: null };
  const snapshot = (): Live => ({
    unit: settings.unit ?? null,
    origin: setup.signal.origin,
    hasPassword: password !== undefined,
    usesStrap: settings.hardware.source === 'strap',
    cab: live.now,
    isStalled: performance.now() - live.seenAtMs > STALLED_AFTER_MS,
    calibration: live.calibration?.now ?? null,
    upload: context.upload?.now ?? null,
  });
  const streams = new EventStreams(MOST_OPEN_PAGES);
  addLanguageRoute(app, settings.console.language);
  app.get('/api/session', () => ({ name: '' }));
  app.get('/api/events', (request, reply) => streams.open(reply, snapshot(), () => isAllowed(request)));
  for (const addRoutes of [addCabRoutes, addStrapRoutes, addShiftRoutes, addUploadRoutes, addCaseRoutes])
    addRoutes(app, context);

  let told = { atMs: 0, upload: context.upload?.now, isStale: false };
  app.addHook('onResponse', async ({ method }) => {
    told.isStale ||= method !== 'GET';
  });
  await sweepUploads();
  const url = await serve(app, tls, { host, port });
  const timer = setInterval(async () => {
    const hasNews = told.isStale || live.seenAtMs > told.atMs || context.upload?.now !== told.upload;
    if (streams.count === 0 || (!hasNews && performance.now() - told.atMs < TELL_MS.latest)) return;
    told = { atMs: performance.now(), upload: context.upload?.now, isStale: false };
    await streams.closeDisallowed();
    streams.send(snapshot());
  }, TELL_MS.soonest);
  return {
    url,
    listener: live,
    close: () => {
      clearInterval(timer);
      return app.close();
    },
  };
}

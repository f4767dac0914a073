import { isDeepStrictEqual } from 'node:util';
import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { STRESS_LEVELS } from '../../../base/names.js';
import { retrievalChoicesSchema } from '../../../base/settings/schema.js';
import { featuresSchema, meanNNSchema, type StoredCase } from '../../../io/storage/case-file.js';
import { type CaseContents, findCase, newCaseId, UNNAMED_PERSON } from '../../../io/storage/case-store.js';
import { confirmed, REVIEWER, relabelled } from '../../../io/storage/review.js';
import { HttpError } from '../../../io/web/app.js';
import { referenceOf } from '../../../stress/monitor/baseline/driver-baseline.js';
import { StressClassifier } from '../../../stress/monitor/classifier/classifier.js';
import type { WindowCase } from '../../../stress/monitor/classifier/window-case.js';
import type { Measurement } from '../../../stress/monitor/observer.js';
import type { CaseList, ChoiceScores, Choices, Explanation, ListedCase } from '../api.js';
import { runJob } from '../jobs/run-job.js';
import type { Context } from './context.js';

const PAGE_SIZE = 10;
const SHOWN_NEIGHBOURS = 8;

const measurementSchema = z.object({
  features: featuresSchema,
  baseline: z.object({ rest: featuresSchema, workMeanNN: meanNNSchema.optional() }),
});
const idQuery = z.object({ id: z.string() });
const listQuery = z.object({
  show: z.enum(['own', 'pending', 'shipped']),
  search: z.string().default(''),
  page: z.coerce.number().int().min(0).default(0),
});

export function addCaseRoutes(app: FastifyInstance, context: Context): void {
  const { cases, live, settings, dataDir } = context;
  let cached: { revision: string; contents: CaseContents } | undefined;
  const read = async (): Promise<CaseContents> => {
    const { revision } = cases;
    if (cached?.revision !== revision) cached = { revision, contents: await cases.read() };
    return cached.contents;
  };
  const changing = async (change: Promise<void>): Promise<object> => {
    await change;
    cached = undefined;
    live.current.storage.syncSoon();
    return {};
  };

  app.get('/api/choices', (): Choices => retrievalChoicesSchema.parse(settings.classifier));
  app.get('/api/cases', async ({ query }): Promise<CaseList> => {
    const { show, search, page } = listQuery.parse(query);
    const contents = await read();
    const pending = contents.own.filter(({ status }) => status === 'pending');
    const found = {
      own: contents.own.toReversed(),
      pending: pending.toReversed(),
      shipped: contents.shipped,
    }[show].filter(({ id, person, label }) =>
      `${id} ${person} ${label}`.toLowerCase().includes(search.toLowerCase()),
    );
    const shown = found.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE).map(listed);
    return {
      cases: shown,
      totalCount: found.length,
      pendingCount: pending.length,
      pageCount: Math.ceil(found.length / PAGE_SIZE),
    };
  });
  app.post('/api/cases', async ({ body }) => {
    const { label, situation, from } = z
      .object({
        label: z.enum(STRESS_LEVELS),
        situation: measurementSchema,
        from: z.enum(['live', 'upload']),
      })
      .parse(body);
    const origin =
      from === 'live' ? context.signal.origin : (context.upload?.analysed?.report.name ?? 'a recording');
    const source = `${origin.slice(-200)}, retained on ${new Date().toISOString().slice(0, 10)}`;
    // The same minutes retained again are relabelled, or they would vote twice.
    const same = (await read()).own.find(
      (known) => known.kind === 'window' && isDeepStrictEqual(known.features, situation.features),
    );
    const about = {
      id: same?.id ?? newCaseId(),
      person: live.current.driver ?? UNNAMED_PERSON,
      source,
      labelledBy: REVIEWER,
    };
    return changing(cases.add([{ kind: 'window', ...about, status: 'confirmed', label, ...situation }]));
  });
  app.patch('/api/cases', ({ query, body }) => {
    const { label } = z.object({ label: z.string() }).parse(body);
    const revise = (known: StoredCase): StoredCase =>
      known.label === label ? confirmed(known) : relabelled(known, label);
    return changing(cases.revise([idQuery.parse(query).id], revise));
  });
  app.delete('/api/cases', ({ query }) => changing(cases.remove([idQuery.parse(query).id])));

  app.get('/api/situations/live', (): Measurement => {
    const { measurement, verdict } = live.current.monitor;
    if (!measurement || verdict.state === 'unknown')
      throw new HttpError(409, `There is nothing to compare now: ${verdict.reason}.`);
    return measurement;
  });
  app.get('/api/situations/upload', (): Measurement => {
    const analysed = context.upload?.analysed;
    const baseline = live.current.monitor.observer.baseline.current;
    if (!analysed) throw new HttpError(409, 'Analyse a recording first.');
    if (!analysed.features) throw new HttpError(409, 'The recording is too short or too noisy to compare.');
    if (!baseline)
      throw new HttpError(409, "A recording is compared with the driver's baseline, and there is none yet.");
    return {
      features: analysed.features,
      baseline: referenceOf(baseline),
    };
  });
  app.get('/api/situations/case', async ({ query }): Promise<Measurement> => {
    const known = findCase(await read(), idQuery.parse(query).id);
    if (known.kind !== 'window') throw new HttpError(409, 'A profile is compared by `cabpulse cases show`.');
    return measurementOf(known);
  });

  app.post('/api/explanation', async ({ body }): Promise<Explanation> => {
    const asked = z
      .object({
        situation: measurementSchema,
        choices: retrievalChoicesSchema,
        withoutId: z.string().optional(),
      })
      .parse(body);
    const contents = await read();
    const others = contents.cases.filter(({ id }) => id !== asked.withoutId);
    const person = contents.cases.find(({ id }) => id === asked.withoutId)?.person ?? live.current.driver;
    const classifier = new StressClassifier(
      { ...contents, cases: others },
      { ...settings.classifier, ...asked.choices },
      person,
    );
    const { neighbours, ...verdict } = classifier.classify(asked.situation);
    return {
      ...verdict,
      voterCount: neighbours.length,
      neighbours: neighbours.slice(0, SHOWN_NEIGHBOURS).map((near) => {
        const known = findCase(contents, near.id) as WindowCase;
        return { ...listed(known), ...near, situation: measurementOf(known) };
      }),
    };
  });

  // One at a time. Pages that ask the same share it, and another question replaces it.
  let evaluation: { question: string; stop: AbortController; scores: Promise<ChoiceScores> } | undefined;
  app.post('/api/evaluation', ({ body }): Promise<ChoiceScores> => {
    const classifier = { ...settings.classifier, ...retrievalChoicesSchema.parse(body) };
    const { driver } = live.current;
    const question = JSON.stringify([classifier, driver, cases.revision]);
    if (evaluation?.question !== question) {
      evaluation?.stop.abort();
      const stop = new AbortController();
      const scores = runJob(
        'evaluate',
        { settings: { ...settings, classifier }, dataDir, driver },
        stop.signal,
      );
      evaluation = { question, stop, scores };
      scores.catch(() => {
        if (evaluation?.scores === scores) evaluation = undefined;
      });
    }
    return evaluation.scores;
  });
  app.addHook('preClose', async () => evaluation?.stop.abort());
}

function measurementOf({ features, baseline }: WindowCase): Measurement {
  return { features, baseline: referenceOf(baseline) };
}

function listed({ id, kind, person, source, label, labelledBy, status }: StoredCase): ListedCase {
  return { id, kind, person, source, label, labelledBy, status };
}

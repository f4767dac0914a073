import { createReadStream } from 'node:fs';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { z } from 'zod';
import { LARGEST_TABLE_BYTES } from '../../../base/marks.js';
import { parseStretchTable, stretchesFor } from '../../../io/recordings/stretch-table.js';
import { marksAsText, marksSchema } from '../../../io/storage/marks-file.js';
import { HttpError } from '../../../io/web/app.js';
import { viewEcg } from '../jobs/ecg-copy.js';
import type { OpenStudy } from '../open-study.js';
import type { StudyContext } from './context.js';
import { uploadNamed } from './uploads.js';

/** Room for the most marks. */
const LARGEST_MARKS_BYTES = 2 << 20;

export const stretchQuery = z.object({ stretch: z.coerce.number().int().min(0).optional() });
const spanQuery = z.object({ fromS: z.coerce.number().min(0), toS: z.coerce.number().min(0) });

export function addStudyRoutes(app: FastifyInstance, context: StudyContext): void {
  const studyNamed = (params: unknown): OpenStudy => {
    const upload = uploadNamed(context, params);
    if (!upload.study) throw new HttpError(409, 'It has not been read yet.');
    return upload.study;
  };
  const get = (
    part: string,
    answer: (study: OpenStudy, query: unknown, reply: FastifyReply) => unknown,
  ): void =>
    void app.get(`/api/uploads/:id/${part}`, ({ params, query }, reply) =>
      answer(studyNamed(params), query, reply),
    );
  const download = (reply: FastifyReply, type: string, text: string): FastifyReply =>
    reply.type(`${type}; charset=utf-8`).header('content-disposition', 'attachment').send(text);
  const reportOf = (study: OpenStudy, query: unknown): ReturnType<OpenStudy['report']> =>
    study.report(study.stretchAt(stretchQuery.parse(query).stretch));

  get('study', (study) => study.now);
  get('beats', ({ opened }, _, reply) =>
    reply.type('application/json').send(createReadStream(opened.beatsPath)),
  );
  get('ecg', ({ source, opened: { ecgRateHz, durationS } }, query) => {
    if (ecgRateHz === null) throw new HttpError(404, 'The recording has no ECG.');
    const span = spanQuery.parse(query);
    const fromS = Math.min(span.fromS, durationS);
    return viewEcg(source.folder, ecgRateHz, { fromS, toS: Math.max(fromS, Math.min(span.toS, durationS)) });
  });
  get('comparison', (study) => study.compare());
  get('trend', async (study) => study.trend(await context.cases.revision()));
  get('shapes', (study) => study.measureShapes().then(() => ({})));
  get('report', async (study, query) => (await reportOf(study, query)).report);
  get('report.html', async (study, query, reply) =>
    download(reply, 'text/html', (await reportOf(study, query)).html),
  );
  get('table.csv', async (study, _, reply) => download(reply, 'text/csv', await study.table()));
  get('marks.json', (study, _, reply) => download(reply, 'application/json', marksAsText(study.stored)));

  app.put('/api/uploads/:id/marks', { bodyLimit: LARGEST_MARKS_BYTES }, ({ params, body }) => {
    const { marks, revision } = z.object({ marks: marksSchema, revision: z.int() }).parse(body);
    return studyNamed(params).change(marks, revision);
  });
  // As base64, since a file's encoding is judged from its bytes.
  app.post('/api/uploads/:id/stretch-table', { bodyLimit: 2 * LARGEST_TABLE_BYTES }, ({ params, body }) => {
    const { name, base64 } = z.object({ name: z.string().max(300), base64: z.string() }).parse(body);
    return stretchesFor(studyNamed(params).now.name, parseStretchTable(name, Buffer.from(base64, 'base64')));
  });
}

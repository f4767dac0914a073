import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { CHANNEL_KINDS } from '../../../io/recordings/recording.js';
import { HttpError } from '../../../io/web/app.js';
import type { Analysed } from '../jobs/jobs.js';
import { Upload } from '../upload.js';
import type { Context } from './context.js';

const fileNameSchema = z.string().regex(/^(?!\.\.?$)[^/\\\p{Cc}]{1,200}$/u, 'is not the name of a file');

const analysisSchema = z.object({
  name: fileNameSchema,
  channel: z.string().max(200).optional(),
  rateHz: z.number().positive().optional(),
  sheet: z.string().max(200).optional(),
  skipsBroken: z.boolean().optional(),
  holds: z.enum(CHANNEL_KINDS).optional(),
});

export function addUploadRoutes(app: FastifyInstance, context: Context): void {
  const { settings, dataDir } = context;
  const named = (params: unknown): Upload => {
    if (context.upload?.id !== (params as { id: string }).id)
      throw new HttpError(404, 'Another recording has taken its place.');
    return context.upload;
  };
  const analysed = (params: unknown): Analysed => {
    const result = named(params).analysed;
    if (!result) throw new HttpError(409, 'It has not been analysed.');
    return result;
  };
  const replace = async (next: Upload | null): Promise<{ id?: string }> => {
    const last = context.upload;
    context.upload = next;
    await last?.discard();
    return { id: next?.id };
  };

  // The route streams the body to disk itself.
  app.addContentTypeParser('application/octet-stream', (_request, _body, done) => done(null));
  app.post('/api/uploads', () => replace(new Upload()));
  app.delete('/api/uploads', () => replace(null));
  app.put('/api/uploads/:id/file', async ({ params, query, headers, raw }, reply) => {
    // Without this, a refused file would still be read to its end.
    reply.header('connection', 'close');
    const { name } = z.object({ name: fileNameSchema }).parse(query);
    if (headers['content-type'] !== 'application/octet-stream')
      throw new HttpError(415, 'Send it as application/octet-stream.');
    if (headers['content-length'] === undefined) throw new HttpError(411, "State the file's length.");
    await named(params).receive(name, raw, Number(headers['content-length']));
    return {};
  });
  app.post('/api/uploads/:id/analysis', ({ params, body }) => {
    const { name, ...options } = analysisSchema.parse(body);
    named(params).analyse(name, { options, settings, dataDir });
    return {};
  });
  app.get('/api/uploads/:id/report', ({ params }) => analysed(params).report);
  app.get('/api/uploads/:id/report.html', ({ params }, reply) =>
    reply
      .type('text/html; charset=utf-8')
      .header('content-disposition', 'attachment')
      .send(analysed(params).html),
  );
  app.addHook('onClose', () => replace(null));
}

import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { CHANNEL_KINDS } from '../../../io/recordings/recording.js';
import { HttpError } from '../../../io/web/app.js';
import { listFolder, recordingInside } from '../folder.js';
import { Upload } from '../upload.js';
import type { StudyContext } from './context.js';

const fileNameSchema = z.string().regex(/^(?!\.\.?$)[^/\\\p{Cc}]{1,200}$/u, 'is not the name of a file');

const pathSchema = z.string().max(4000);

const optionsSchema = z.object({
  channel: z.string().max(200).optional(),
  rateHz: z.number().positive().optional(),
  sheet: z.string().max(200).optional(),
  skipsBroken: z.boolean().optional(),
  holds: z.enum(CHANNEL_KINDS).optional(),
});

export function addUploadRoutes(app: FastifyInstance, context: StudyContext): void {
  const { settings, dataDir, standalone } = context;
  const unit = { settings, dataDir, hasMonitor: !standalone };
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
    await uploadNamed(context, params).receive(name, raw, Number(headers['content-length']));
    return {};
  });
  app.post('/api/uploads/:id/analysis', ({ params, body }) => {
    const { name, ...options } = optionsSchema.extend({ name: fileNameSchema }).parse(body);
    uploadNamed(context, params).openReceived(name, { ...unit, options });
    return {};
  });
  app.addHook('preClose', async () => void (await replace(null)));

  if (!standalone) return;
  app.get('/api/folder', ({ query }) =>
    listFolder(standalone.folder, z.object({ path: pathSchema }).parse(query).path),
  );
  app.post('/api/folder/analysis', ({ body }) => {
    const { path, ...options } = optionsSchema.extend({ path: pathSchema }).parse(body);
    const recordingPath = recordingInside(standalone.folder, path);
    const upload = new Upload();
    upload.openLocal(recordingPath, { ...unit, options });
    return replace(upload);
  });
}

export function uploadNamed({ upload }: StudyContext, params: unknown): Upload {
  if (upload?.id !== (params as { id: string }).id)
    throw new HttpError(404, 'Another recording has taken its place.');
  return upload;
}

import type { FastifyInstance } from 'fastify';
import type { NearStrap } from '../../../base/strap.js';
import { StrapStore, strapSchema } from '../../../io/storage/strap-store.js';
import { findStraps } from '../../hardware/strap/bluez.js';
import type { Context } from './context.js';

const addressSchema = strapSchema.pick({ address: true });

export function addStrapRoutes(app: FastifyInstance, { dataDir, warn }: Context): void {
  const store = new StrapStore(dataDir, warn);
  /** Pages that ask at the same time share one search. */
  let search: Promise<NearStrap[]> | null = null;
  app.get('/api/straps', () => store.read());
  app.post('/api/straps/search', () => {
    search ??= findStraps().finally(() => {
      search = null;
    });
    return search;
  });
  app.put('/api/straps/:address', async ({ params, body }) => {
    await store.add({ ...strapSchema.omit({ address: true }).parse(body), ...addressSchema.parse(params) });
    return {};
  });
  app.delete('/api/straps/:address', async ({ params }) => {
    const { address } = addressSchema.parse(params);
    await store.forget((strap) => strap.address === address);
    return {};
  });
}

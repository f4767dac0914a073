import { readFile } from 'node:fs/promises';
import { createSecureContext } from 'node:tls';
import { InputError } from '../../base/input-error.js';
import type { TlsSettings } from '../../base/settings/network.js';

/** As Node's TLS options name them. */
export interface TlsFiles {
  readonly ca?: Buffer;
  readonly cert?: Buffer;
  readonly key?: Buffer;
}

/** Checks them at once, since a wrong file would otherwise show only as a failed handshake much later. */
export async function readTlsFiles({ caFile, certFile, keyFile }: TlsSettings): Promise<TlsFiles> {
  const files = {
    ca: await readPem(caFile, 'CERTIFICATE'),
    cert: await readPem(certFile, 'CERTIFICATE'),
    key: await readPem(keyFile, 'PRIVATE KEY'),
  };
  try {
    if (files.cert) createSecureContext(files);
  } catch (error) {
    throw new InputError(
      `${certFile} and ${keyFile}`,
      `not a certificate and its key (${(error as Error).message})`,
    );
  }
  return files;
}

async function readPem(path: string | undefined, label: string): Promise<Buffer | undefined> {
  if (path === undefined) return undefined;
  let bytes: Buffer;
  try {
    // Not in turn with the writes: a stalled one must not keep a unit from its broker.
    bytes = await readFile(path);
  } catch (error) {
    throw new InputError(path, `cannot be read (${(error as NodeJS.ErrnoException).code})`);
  }
  if (!bytes.includes(`${label}-----`))
    throw new InputError(path, `holds no ${label.toLowerCase()} in PEM form`);
  return bytes;
}

import { readFileSync } from 'node:fs';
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
export function readTlsFiles({ caFile, certFile, keyFile }: TlsSettings): TlsFiles {
  const files = {
    ca: readPem(caFile, 'CERTIFICATE'),
    cert: readPem(certFile, 'CERTIFICATE'),
    key: readPem(keyFile, 'PRIVATE KEY'),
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

function readPem(path: string | undefined, label: string): Buffer | undefined {
  if (path === undefined) return undefined;
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw new InputError(path, `cannot be read (${(error as NodeJS.ErrnoException).code})`);
  }
  if (!bytes.includes(`${label}-----`))
    throw new InputError(path, `holds no ${label.toLowerCase()} in PEM form`);
  return bytes;
}

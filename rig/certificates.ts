import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { requireProgram } from './service.js';

export interface Certificate {
  readonly caFile: string;
  readonly certFile: string;
  readonly keyFile: string;
}

/** A certificate for `name`, good for 127.0.0.1, from the folder's own authority. */
export function certify(dir: string, name: string): Certificate {
  const issue = (subject: string, ...more: string[]): void => {
    const key = [
      '-newkey',
      'ec',
      '-pkeyopt',
      'ec_paramgen_curve:P-256',
      '-nodes',
      '-keyout',
      `${subject}.key`,
    ];
    const args = ['req', '-x509', ...key, '-subj', `/CN=${subject}`, '-out', `${subject}.crt`, ...more];
    execFileSync(requireProgram('openssl'), args, { cwd: dir, stdio: 'pipe' });
  };
  const caFile = join(dir, 'ca.crt');
  if (!existsSync(caFile)) issue('ca');
  issue(name, '-CA', 'ca.crt', '-CAkey', 'ca.key', '-addext', 'subjectAltName=IP:127.0.0.1');
  return { caFile, certFile: join(dir, `${name}.crt`), keyFile: join(dir, `${name}.key`) };
}

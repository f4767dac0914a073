import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer, text } from 'node:stream/consumers';
import PostalMime from 'postal-mime';
import { SMTPServer } from 'smtp-server';
import { Webhook as Verifier } from 'standardwebhooks';
import { onTestFinished } from 'vitest';

export const WEBHOOK_SECRET = `whsec_${Buffer.from('twenty-four bytes of key').toString('base64')}`;

/** Checks each signature with the specification's own library. */
export async function startWebhookReceiver(statuses: number[] = []) {
  const calls = [];
  const server = createServer(async (request, response) => {
    const payload = new Verifier(WEBHOOK_SECRET).verify(await text(request), request.headers);
    calls.push({ id: request.headers['webhook-id'], path: request.url, payload });
    response.writeHead(statuses.shift() ?? 204, { location: '/elsewhere' }).end();
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return { calls, url: `http://127.0.0.1:${server.address().port}/private-path` };
}

/** A real SMTP server on loopback. It refuses the addresses in `refused`. */
export async function startMailServer(options = {}) {
  const mails = [];
  const refused = new Set<string>();
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: options.cert ? [] : ['STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 100,
    onRcptTo: ({ address }, _, done) => done(refused.has(address) ? new Error('no such mailbox') : undefined),
    async onData(stream, { envelope, secure, user }, done) {
      const recipients = envelope.rcptTo.map(({ address }) => address);
      mails.push({ ...(await PostalMime.parse(await buffer(stream))), recipients, secure, user });
      done();
    },
    ...options,
  }).on('error', () => {});
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `${options.secure ? 'smtps' : 'smtp'}://127.0.0.1:${server.server.address().port}`;
  return { mails, refused, email: { url, from: 'fleet@quarry.example', to: ['boss@quarry.example'] } };
}

import { once } from 'node:events';
import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { z } from 'zod';
import { InputError, reasonOf } from '../base/input-error.js';
import { JOIN_PATH, type JoinReply, type JoinRequest, joinReplySchema } from '../base/protocol/join.js';
import { parseMessage } from '../base/protocol/messages.js';

const LONGEST_WAIT_MS = 30_000;
const LONGEST_REPLY = 16_384;

/** Trades a code for a password. `ca` is for a certificate that no public authority signed. */
export async function askToJoin(
  server: URL,
  request: JoinRequest,
  ca: Buffer | undefined,
): Promise<JoinReply> {
  const { status, text } = await post(server, JSON.stringify(request), ca).catch((error: unknown) => {
    const reason = reasonOf(error);
    const remedy = /certificate/i.test(reason)
      ? "check --ca, the server's name and this unit's clock"
      : 'check the address and the network';
    throw new InputError(server.host, `${reason}; ${remedy}`);
  });
  const reply = parseMessage(joinReplySchema, text);
  if (reply) return reply;
  const refusal = status === 404 ? null : parseMessage(z.object({ error: z.string() }), text);
  throw new InputError(
    server.host,
    refusal?.error ?? `answers ${status}, so it is no fleet dashboard, or one too old for codes`,
  );
}

/** `fetch` cannot be given an authority to trust. */
async function post(
  server: URL,
  body: string,
  ca: Buffer | undefined,
): Promise<{ status?: number; text: string }> {
  const url = new URL(server.pathname.replace(/\/+$/, '') + JOIN_PATH, server.origin);
  const sent = (url.protocol === 'https:' ? httpsRequest : httpRequest)(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    signal: AbortSignal.timeout(LONGEST_WAIT_MS),
    ca,
  });
  const [response] = (await once(sent.end(body), 'response')) as [IncomingMessage];
  let text = '';
  for await (const part of response.setEncoding('utf8')) {
    text += part;
    if (text.length > LONGEST_REPLY) break;
  }
  return { status: response.statusCode, text };
}

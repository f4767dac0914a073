const TIMEOUT_MS = 30_000;

/** Fires `ended` whenever the server asks for a sign-in. */
export const session = new EventTarget();

/** Resolves with the server's JSON, or rejects with a sentence for the person at the page. */
export async function request<Answer>(
  path: string,
  method: string = 'GET',
  body?: object,
  timeoutMs: number = TIMEOUT_MS,
): Promise<Answer> {
  const response = await fetch(path, {
    method,
    signal: AbortSignal.timeout(timeoutMs),
    ...(body && { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) }),
  }).catch(() => {
    throw new Error('The server does not answer.');
  });
  const answer = await response.json().catch(() => null);
  if (response.status === 401) session.dispatchEvent(new Event('ended'));
  if (!response.ok) throw new Error(answer?.error ?? `The server answered ${response.status}.`);
  if (answer === null && response.status !== 204) throw new Error('The server does not answer.');
  return answer;
}

/** A path with a query, less the values that are absent. */
export function withQuery(path: string, values: Record<string, string | number | undefined>): string {
  const given = Object.entries(values).flatMap(([key, value]) =>
    value === undefined ? [] : [[key, `${value}`]],
  );
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
}

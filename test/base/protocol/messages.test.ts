import { expect, it } from 'vitest';
import { alertMessageSchema, receivedAlertSchema } from '../../../src/base/protocol/messages.js';
import { alertMessage, followUp } from '../../support/messages.js';

it.each([
  alertMessage('a', 1, { kind: 'fatigue', cause: 'eyes-closed' }),
  followUp('alert-cleared', 'a', 2, 'a-1'),
  followUp('alert-snoozed', 'a', 3, 'a-1'),
])('keeps a newer $type whole for the outbox, and without its new fields for the server', (message) => {
  const newer = { ...message, blinks: { perMin: 3 } };
  expect(alertMessageSchema.parse(newer)).toEqual(newer);
  expect(receivedAlertSchema.parse(newer)).toEqual(message);
});

it('takes an alert without readable words for a critical one', () => {
  const { kind: _, level: __, ...bare } = alertMessage('a', 1);
  expect(receivedAlertSchema.parse(bare)).toMatchObject({ kind: 'unknown', level: 'critical' });
});

it.each(['alert', 'alert-cleared'])('does not pass a broken %s off as an unknown type', (type) => {
  expect(receivedAlertSchema.safeParse(alertMessage('a', 1, { type, timeS: -1 })).success).toBe(false);
});

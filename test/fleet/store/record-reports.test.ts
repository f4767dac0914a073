import fc from 'fast-check';
import { expect, it } from 'vitest';
import { changeAccount } from '../../../src/fleet/store/accounts.js';
import { addCommand } from '../../../src/fleet/store/commands.js';
import { findMachine } from '../../../src/fleet/store/machines.js';
import { describeEachDatabase, storedAlerts } from '../../support/fleet.js';
import { alertMessage, followUp, healthMessage } from '../../support/messages.js';

describeEachDatabase((context) => {
  const told = async (field: string) =>
    (await storedAlerts(context.db, 'a')).map((alert) => `${alert.id} ${alert[field]}`);

  it('gives the same result in any order, with any repeats, from batches stored at once', async () => {
    const messages = [
      alertMessage('a', 1, { level: 'critical' }),
      followUp('alert-acknowledged', 'a', 2, 'a-1'),
      alertMessage('a', 3),
      followUp('alert-cleared', 'a', 4, 'a-1'),
      alertMessage('b', 1),
      followUp('alert-cleared', 'b', 3, 'dropped'),
    ];
    const twice = [...messages, ...messages];
    await fc.assert(
      fc.asyncProperty(
        fc.shuffledSubarray(twice, { minLength: twice.length }),
        fc.nat(twice.length - 2),
        async (shuffled, cut) => {
          const { db, record } = context;
          for (const table of ['alerts', 'alertCounts']) await db.deleteFrom(table).execute();
          await Promise.all([record(...shuffled.slice(0, cut + 1)), record(...shuffled.slice(cut + 1))]);
          expect(await storedAlerts(db, 'a')).toMatchObject([
            { id: 'a-3', clearedAt: null, answeredAt: null },
            { id: 'a-1', level: 'critical', clearedBy: 'unit', answeredAt: '2026-01-01T00:00:00.000Z' },
          ]);
          expect(await storedAlerts(db, 'b')).toMatchObject([{ id: 'a-1', clearedAt: null }]);
          expect(await db.selectFrom('alertCounts').select('count').execute()).toEqual([{ count: 3 }]);
          expect(await db.selectFrom('calls').selectAll().execute()).toHaveLength(1);
        },
      ),
      { numRuns: 30 },
    );
  });

  it('confirms to each unit its own messages, and nothing to a revoked one', async () => {
    await changeAccount(context.db, 'b', { secretHash: null });
    const { replies, notEnrolled } = await context.record(
      alertMessage('a', 1),
      alertMessage('b', 2),
      alertMessage('c', 3),
    );
    expect(replies).toEqual([
      { unit: 'a', message: { version: 1, type: 'stored', messages: [{ id: 'a-1', type: 'alert' }] } },
    ]);
    expect(notEnrolled.map(({ unit }) => unit)).toEqual(['b', 'c']);
    expect(await storedAlerts(context.db)).toHaveLength(1);
  });

  it("dates a late alert by its wait, and by the unit's clock only when that is all there is", async () => {
    const receivedMs = Date.parse('2026-03-02T12:00:00Z');
    const times = [
      { clockTime: '1970-01-01T00:00:00Z', ageS: 7200 },
      { clockTime: '2026-03-01T16:00:00Z' },
      { clockTime: '1970-01-01T00:00:00Z' },
      { clockTime: '2036-01-01T00:00:00Z' },
    ];
    await context.record(...times.map((time, i) => alertMessage('a', i + 1, { receivedMs, ...time })));
    expect(
      (await storedAlerts(context.db, 'a'))
        .reverse()
        .map(({ raisedAt, timeBasis }) => `${raisedAt} ${timeBasis}`),
    ).toEqual([
      '2026-03-02T10:00:00.000Z measured',
      '2026-03-01T16:00:00.000Z unit-clock',
      '2026-03-02T12:00:00.000Z arrival',
      '2026-03-02T12:00:00.000Z arrival',
    ]);
  });

  it('keeps the order, and closes old alerts, when a unit loses its outbox and counts from one again', async () => {
    await context.record(alertMessage('a', 50, { outboxId: 'old', receivedMs: Date.now() - 1000 }));
    await context.record(alertMessage('a', 1, { outboxId: 'o1' }));
    await context.record(healthMessage('a', { openAlerts: ['a-1'], outbox: { lastSequence: 1 } }));
    expect(await told('clearedBy')).toEqual(['a-1 null', 'a-50 absence']);
  });

  it('closes an alert that a restart ended, but none that is listed, newer or perhaps still to be cleared', async () => {
    await context.record(...[1, 2, 3].map((sequence) => alertMessage('a', sequence, { outboxId: 'o1' })));
    await context.record(healthMessage('a', { outbox: { lastSequence: 4, waiting: 1 } }));
    expect(await told('clearedBy')).toEqual(['a-3 null', 'a-2 null', 'a-1 null']);
    await context.record(healthMessage('a', { openAlerts: ['a-2'], outbox: { lastSequence: 2 } }));
    expect(await told('clearedBy')).toEqual(['a-3 null', 'a-2 null', 'a-1 absence']);
  });

  it('reopens an alert that a second monitor closed, and closes the ones that it left', async () => {
    await context.record(alertMessage('a', 7, { outboxId: 'o1' }));
    await context.record(alertMessage('a', 1, { outboxId: 'trial' }));
    await context.record(
      healthMessage('a', { connection: 'c2', openAlerts: ['a-1'], outbox: { id: 'trial', lastSequence: 1 } }),
    );
    expect(await told('clearedBy')).toEqual(['a-1 null', 'a-7 absence']);
    await context.record(healthMessage('a', { openAlerts: ['a-7'], outbox: { lastSequence: 7 } }));
    await context.record(alertMessage('a', 8, { outboxId: 'o1' }));
    expect(await told('clearedBy')).toEqual(['a-8 null', 'a-1 absence', 'a-7 null']);
  });

  it('knows of a sensor fault from the health message alone', async () => {
    await context.record(healthMessage('a', { sensor: 'fault' }));
    expect(await findMachine(context.db, null, 'a')).toMatchObject({ attention: 'sensor', alert: null });
    await context.record(alertMessage('a', 1));
    expect(await findMachine(context.db, null, 'a')).toMatchObject({ attention: 'alert', isSensorOff: true });
  });

  it('is not fooled by a late will or a late health message', async () => {
    const will = (connection: string) => ({
      type: 'status',
      unit: 'a',
      connection,
      online: false,
      reason: 'lost',
    });
    const after = async (report) => {
      await context.record(report);
      const { connection, state } = await findMachine(context.db, null, 'a');
      return `${connection} ${state}`;
    };
    expect(await after(healthMessage('a', { connection: 'c2', uptimeS: 9, state: 'high' }))).toBe(
      'online high',
    );
    expect(await after(healthMessage('a', { connection: 'c2', uptimeS: 8, state: 'low' }))).toBe(
      'online high',
    );
    expect(await after(will('c1'))).toBe('online high');
    expect(await after(will('c2'))).toBe('lost null');
    expect(await after(healthMessage('a', { connection: 'c2', uptimeS: 10 }))).toBe('lost null');
    expect(await after(healthMessage('a', { connection: 'c3', receivedMs: Date.now() - 151_000 }))).toBe(
      'lost null',
    );
  });

  it('repeats a command until the cab has it or it is stale, and asks for what is overdue', async () => {
    const command = await addCommand(context.db, { unit: 'a', alertId: null, sentBy: 'x' });
    const replies = async (...args) => (await context.record(healthMessage(...args))).replies;
    const commandsReceived = [command.message.commandId];
    expect(await replies('b', { commandsReceived })).toEqual([]);
    expect(await replies('a')).toEqual([command]);
    expect(await replies('a', { commandsReceived })).toEqual([]);
    await addCommand(context.db, { unit: 'a', alertId: null, sentBy: 'x' });
    await context.db.updateTable('commands').set({ expiresMs: 0 }).where('deliveredMs', 'is', null).execute();
    expect(await replies('a', { outbox: { overdue: 1 } })).toEqual([
      { unit: 'a', message: { version: 1, type: 'resend' } },
    ]);
  });
});

import { z } from 'zod';
import { idSchema } from '../name-schemas.js';
import { ACTIVITIES, ALERT_KINDS, ALERT_LEVELS, FAULT_CAUSES, STRESS_LEVELS } from '../names.js';

/** The largest message that a unit may send. */
export const LARGEST_REPORT_BYTES = 4096;
/** A century. No honest span of time is longer, and sums with it stay valid dates. */
const LONGEST_SPAN_S = 3.2e9;

const version = z.literal(1);
/** A name that a program made up. Databases cannot hold control characters or halves of characters. */
const token = z.string().regex(/^[^\p{Cc}\p{Cs}]{1,64}$/u, 'use 1 to 64 printable characters');
const spanS = z.number().min(0).max(LONGEST_SPAN_S);
const count = z.int().min(0);

const envelope = {
  version,
  unit: idSchema,
  /** Rises by one with each message of an outbox, across restarts. It alone gives the order. */
  sequence: z.int().min(1),
  /** The alert's id, the same in every message about it. */
  id: token,
  /** Seconds of signal since the monitor started. */
  timeS: spanS,
  /** The unit's wall clock, which may be wrong: for display only. */
  clockTime: z.iso.datetime(),
  /** Changes when a unit has lost its outbox, and `sequence` starts over. */
  outboxId: token.optional(),
  /** How long the message waited in the cab, by a steady clock. Unknown after a restart. */
  ageS: spanS.optional(),
};

export const alertMessageSchema = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('alert'),
    ...envelope,
    kind: z.enum(ALERT_KINDS),
    level: z.enum(ALERT_LEVELS),
    cause: z.enum(FAULT_CAUSES).optional(),
    driver: idSchema.optional(),
  }),
  z.object({ type: z.literal('alert-cleared'), ...envelope }),
  z.object({ type: z.literal('alert-acknowledged'), ...envelope }),
]);
export type AlertMessage = z.infer<typeof alertMessageSchema>;

/** What identifies one of a unit's messages. */
export type MessageKey = Pick<AlertMessage, 'id' | 'type'>;

export const statusMessageSchema = z.object({
  version,
  type: z.literal('status'),
  unit: idSchema,
  /** Tells the last will of an old connection from news of the present one. */
  connection: token,
  online: z.boolean(),
  /** `lost` is the last will. */
  reason: z.enum(['stopped', 'lost']).optional(),
});
export type StatusMessage = z.infer<typeof statusMessageSchema>;

export const healthMessageSchema = z.object({
  version,
  type: z.literal('health'),
  unit: idSchema,
  connection: token,
  softwareVersion: token,
  /** An upgrade that did not come up, and was rolled back. */
  refusedRelease: token.optional(),
  /** New at each start of the monitor. It tells two units of one name apart. Absent from older units. */
  runId: token.optional(),
  uptimeS: spanS,
  /** The next one comes no later than this. */
  everyS: z.number().min(1).max(3600),
  sensor: z.enum(['ok', 'fault']),
  /** Absent from older units. A word from a newer one must not cost the whole report. */
  activity: z.enum(ACTIVITIES).catch('not-judging').optional(),
  /** Any other alert of this unit is over, even if a power cut swallowed its clearing. */
  openAlerts: z.array(token),
  outbox: z.object({
    id: token,
    lastSequence: count,
    waiting: count,
    /** Sent a while ago and not confirmed. A fleet server answers this with `resend`. */
    overdue: count,
    dropped: count,
    isOnDisk: z.boolean(),
  }),
  /** The latest commands that reached the cab. */
  commandsReceived: z.array(token),
  state: z.enum([...STRESS_LEVELS, 'unknown']).optional(),
  driver: idSchema.optional(),
});
export type HealthMessage = z.infer<typeof healthMessageSchema>;

/** Asks whether a fleet server is listening, which answers `resend`. */
export const pingMessageSchema = z.object({ version, type: z.literal('ping'), unit: idSchema });

export type Report = AlertMessage | StatusMessage | HealthMessage | z.infer<typeof pingMessageSchema>;

export const inboxMessageSchema = z.discriminatedUnion('type', [
  z.object({
    version,
    type: z.literal('stored'),
    messages: z.array(z.object({ id: token, type: z.string() })),
  }),
  z.object({
    version,
    type: z.literal('resend'),
    /** Open alerts that the server lacks although it once confirmed them, as after a restore. */
    alerts: z.array(token).optional(),
  }),
  z.object({ version, type: z.literal('alert-seen'), commandId: token, id: token }),
  z.object({ version, type: z.literal('break-suggested'), commandId: token }),
]);
export type InboxMessage = z.infer<typeof inboxMessageSchema>;

/** What a dispatcher tells a cab. It is repeated until the cab reports that it has it. */
export type DispatchCommand = Extract<InboxMessage, { commandId: string }>;

export function parseMessage<Message>(schema: z.ZodType<Message>, json: Buffer | string): Message | null {
  try {
    return schema.parse(JSON.parse(json.toString()));
  } catch {
    return null;
  }
}

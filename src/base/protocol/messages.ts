// A word or a field from a newer unit never costs the message: each falls back on its most cautious reading.

import { z } from 'zod';
import { idSchema } from '../name-schemas.js';
import { ACTIVITIES, ALERT_LEVELS, ENDINGS, STRESS_LEVELS } from '../names.js';
import { recordReplySchema } from './records.js';

/** The largest message that a unit may send. */
export const LARGEST_REPORT_BYTES = 4096;
export const LONGEST_REFUSAL = 200;
/** A century. No honest span of time is longer, and sums with it stay valid dates. */
const LONGEST_SPAN_S = 3.2e9;

const version = z.literal(1);
/** A name that a program made up. Databases cannot hold control characters or halves of characters. */
const token = z.string().regex(/^[^\p{Cc}\p{Cs}]{1,64}$/u, 'use 1 to 64 printable characters');
const textOf = (longest: number): z.ZodString =>
  z
    .string()
    .min(1)
    .overwrite((text) => [...text.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, ' ')].slice(0, longest).join(''));
/** A word that may be new, and that people will read. */
const word = textOf(64);
const driver = idSchema.optional().catch(undefined);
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

const FOLLOW_UPS = ['alert-cleared', 'alert-acknowledged'] as const;
const KNOWN_TYPES: readonly string[] = ['alert', ...FOLLOW_UPS];

/** Any other type. To the compiler it is one word, so that `type` still tells the messages apart. */
const otherType = token.refine((type) => !KNOWN_TYPES.includes(type)) as z.ZodType<'other'>;

const alertSchema = z.object({
  type: z.literal('alert'),
  ...envelope,
  kind: word.catch('unknown'),
  /** Replaces `kind`, which then holds the nearest word that older servers know. */
  exactKind: word.optional().catch(undefined),
  level: z.enum(ALERT_LEVELS).catch('critical'),
  cause: word.optional().catch(undefined),
  driver,
});
const followUpSchema = z.object({
  type: z.enum(FOLLOW_UPS),
  ...envelope,
  endedBy: z.enum(ENDINGS).optional().catch(undefined),
});
const otherSchema = z
  .object({ type: otherType, ...envelope, timeS: spanS.catch(0) })
  .partial({ clockTime: true });

/** For the server, which keeps no field that it does not know: it could neither show nor erase it. */
export const receivedAlertSchema = z.union([alertSchema, followUpSchema, otherSchema]);
export type AlertMessage = z.infer<typeof receivedAlertSchema>;

/** For the outbox, which after a rollback must pass a newer release's fields on. */
export const alertMessageSchema: z.ZodType<AlertMessage> = z.union([
  alertSchema.loose(),
  followUpSchema.loose(),
  otherSchema.loose(),
]);

/** The messages that a server stores. It only confirms the others. */
export type KnownAlertMessage = Exclude<AlertMessage, { type: 'other' }>;

export function isKnownType<Message extends AlertMessage>(
  message: Message,
): message is Message & KnownAlertMessage {
  return KNOWN_TYPES.includes(message.type);
}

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
  reason: z.enum(['stopped', 'lost']).catch('lost').optional(),
});
export type StatusMessage = z.infer<typeof statusMessageSchema>;

const settingsStatusSchema = z.object({
  isAllowed: z.boolean(),
  /** Of those in force. 0 is none. */
  number: count.catch(0),
  /** Of the last that it has taken or refused in this run. */
  tag: token.optional(),
  refusal: textOf(LONGEST_REFUSAL).optional(),
});
export type SettingsStatus = z.infer<typeof settingsStatusSchema>;

const reading = z.number().min(-1e9).max(1e9).optional().catch(undefined);
const deviceSchema = z.object({
  clockTime: z.iso.datetime(),
  isClockSet: z.boolean(),
  /** At any time in this run. */
  hadUnderVoltage: z.boolean().optional(),
  batteryPercent: reading,
  temperatureC: reading,
  freeDiskMb: reading,
  /** The latest of each part, newest first. */
  faults: z.array(z.object({ part: word, clockTime: z.iso.datetime() })).max(16),
});
export type DeviceStatus = z.infer<typeof deviceSchema>;

export const healthMessageSchema = z.object({
  version,
  type: z.literal('health'),
  unit: idSchema,
  connection: token,
  softwareVersion: word,
  /** An upgrade that did not come up, and was rolled back. */
  refusedRelease: word.optional(),
  /** New at each start of the monitor. It tells two units of one name apart. Absent from older units. */
  runId: token.optional(),
  uptimeS: spanS,
  /** The next one comes no later than this. */
  everyS: z.number().min(1).max(3600),
  sensor: z.enum(['ok', 'fault']).catch('fault'),
  /** Absent from older units. */
  activity: z.enum(ACTIVITIES).catch('not-judging').optional(),
  /** With `not-judging`, since the released list of activities is closed. */
  isSilent: z.boolean().optional().catch(true),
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
  state: z
    .enum([...STRESS_LEVELS, 'unknown'])
    .catch('unknown')
    .optional(),
  driver,
  /** Absent from older units. */
  settings: settingsStatusSchema.optional().catch(undefined),
  /** Only in some messages, since it changes slowly. */
  device: deviceSchema.optional().catch(undefined),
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
  z.object({ version, type: z.literal('settings'), number: count, tag: token, settings: z.unknown() }),
  recordReplySchema,
]);
export type InboxMessage = z.infer<typeof inboxMessageSchema>;

export type SettingsMessage = Extract<InboxMessage, { type: 'settings' }>;

/** What a dispatcher tells a cab. It is repeated until the cab reports that it has it. */
export type DispatchCommand = Extract<InboxMessage, { commandId: string }>;

export function parseMessage<Message>(
  schema: z.ZodType<Message>,
  json: { toString(): string },
): Message | null {
  try {
    return schema.parse(JSON.parse(json.toString()));
  } catch {
    return null;
  }
}

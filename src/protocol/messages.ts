import { z } from 'zod';
import { ALERT_KINDS, ALERT_LEVELS, FAULT_CAUSES, idSchema } from '../common/names.js';

const envelope = {
  version: z.literal(1),
  unit: idSchema,
  /** Rises by one with each message of a unit, across restarts. It alone gives the order. */
  sequence: z.int().min(1),
  /** The alert's id, the same in the message that raises it and the one that clears it. */
  id: z.string().min(1).max(64),
  /** Seconds of signal since the monitor started. */
  timeS: z.number().min(0),
  /** The unit's wall clock, which may be wrong: for display only. */
  clockTime: z.iso.datetime(),
};

export const alertMessageSchema = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('alert'),
    ...envelope,
    kind: z.enum(ALERT_KINDS),
    level: z.enum(ALERT_LEVELS),
    cause: z.enum(FAULT_CAUSES).optional(),
  }),
  z.object({ type: z.literal('alert-cleared'), ...envelope }),
]);

export type AlertMessage = z.infer<typeof alertMessageSchema>;

export function alertTopic(unit: string): string {
  return `cabpulse/units/${unit}/alerts`;
}

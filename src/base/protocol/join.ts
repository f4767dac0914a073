import { z } from 'zod';
import { idSchema } from '../name-schemas.js';
import { brokerUrlSchema } from '../settings/network.js';

export const JOIN_PATH = '/api/join';

/** Host names that come with a system image, and so would be shared by all its copies. */
const DEFAULT_NAME =
  /^(raspberrypi|raspberry|raspbian|pi|debian|ubuntu|dietpi|localhost|cab|cabpulse)(\.local(domain)?)?$/i;

export const ownNameSchema = idSchema.refine(
  (name) => !DEFAULT_NAME.test(name),
  'is a default name, which other units may have too',
);

export const joinRequestSchema = z.object({
  version: z.literal(1),
  code: z.string().max(64),
  unit: ownNameSchema,
});
export type JoinRequest = z.infer<typeof joinRequestSchema>;

export const joinReplySchema = z.object({
  version: z.literal(1),
  brokerUrl: brokerUrlSchema,
  password: z.string(),
});
export type JoinReply = z.infer<typeof joinReplySchema>;

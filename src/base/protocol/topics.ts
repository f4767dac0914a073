/** What a unit publishes. */
export const REPORT_CHANNELS = ['alerts', 'status', 'health'] as const;
export type ReportChannel = (typeof REPORT_CHANNELS)[number];

/** Where the instances of a fleet server tell each other that the database has changed. */
export const CHANGES_TOPIC = 'cabpulse/fleet/changed';
export const CHANGE_MESSAGE = '{"version":1}';

export function unitTopic(unit: string, channel: ReportChannel | 'inbox'): string {
  return `cabpulse/units/${unit}/${channel}`;
}

export function parseReportTopic(topic: string): { unit: string; channel: ReportChannel } | null {
  const [, unit, last] = /^cabpulse\/units\/([^/]+)\/([^/]+)$/.exec(topic) ?? [];
  const channel = REPORT_CHANNELS.find((known) => known === last);
  return unit !== undefined && channel !== undefined ? { unit, channel } : null;
}

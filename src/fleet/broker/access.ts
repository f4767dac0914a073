import { REPORT_CHANNELS, unitTopic } from '../../base/protocol/topics.js';
import type { Role } from '../store/tables.js';

/** The topic filters that an account may use. Both brokers take their rules from here. */
export function accessOf(role: Role, id: string): { read: string[]; write: string[] } {
  const reportsOf = (unit: string): string[] => REPORT_CHANNELS.map((channel) => unitTopic(unit, channel));
  switch (role) {
    case 'unit':
      return { read: [unitTopic(id, 'inbox'), ...reportsOf(id)], write: reportsOf(id) };
    case 'reader':
      return { read: reportsOf('+'), write: [] };
    case 'server':
      return { read: ['cabpulse/#'], write: ['cabpulse/#'] };
  }
}

export function matchesAny(filters: readonly string[], topic: string): boolean {
  const levels = topic.split('/');
  return filters.some((filter) => {
    const wanted = filter.split('/');
    const isLongEnough = wanted.at(-1) === '#' || wanted.length === levels.length;
    return isLongEnough && wanted.every((level, i) => level === '#' || level === '+' || level === levels[i]);
  });
}

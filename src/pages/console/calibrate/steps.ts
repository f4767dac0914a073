import type { ProtocolStep } from '../../../stress/profile/protocol.js';

export const STEP_TITLES: Readonly<Record<ProtocolStep['name'], string>> = {
  baseline: 'Baseline',
  deepBreathing: 'Deep breathing',
  nonverbalStress: 'A stressful thought',
  firstRelaxing: 'Relaxing',
  mathStress: 'Arithmetic',
  secondRelaxing: 'Relaxing again',
};

export function minutesText(seconds: number): string {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, '0')}`;
}

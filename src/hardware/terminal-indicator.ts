import type { AlertLevel } from '../common/names.js';
import type { CabDisplay, Indicator } from '../monitor/indicator.js';

const STATUS_LIGHT: Readonly<Record<CabDisplay['status'], string>> = {
  monitoring: '(o) monitoring',
  waiting: '(.) waiting',
  'sensor-fault': '(x) check electrodes',
};

const ALERT_LIGHT: Readonly<Record<AlertLevel, string>> = {
  notice: '[!] light on',
  warning: '[!!] light on, buzzer chimes',
  critical: '[!!!] light flashes, buzzer insists',
};

/** Spells out what the lights and the buzzer would do. */
export class TerminalIndicator implements Indicator {
  constructor(private readonly print: (timeS: number, text: string) => void) {}

  show({ status, alert }: CabDisplay, timeS: number): void {
    this.print(timeS, alert ? `${STATUS_LIGHT[status]}  ${ALERT_LIGHT[alert]}` : STATUS_LIGHT[status]);
  }
}

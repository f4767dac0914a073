import { scoreInhalations, scoreRates } from '../../rig/scores/breathing.js';
import { percent, printTable } from '../report.js';

export async function benchBreathing(): Promise<void> {
  const { f1, ratedCount } = await scoreInhalations();
  printTable('Starts of inhalation in capnograms', ['Rated', 'F1'], [[`${ratedCount}`, percent(f1, 1)]]);
  printTable(
    'Minutes with the breathing rate from the ECG alone within 2 of the sensor, in %',
    ['Set', 'Minutes', 'Within the whole recording', 'Each minute alone'],
    (await scoreRates()).map(({ set, minuteCount, rightInWhole, rightAlone }) => [
      set,
      `${minuteCount}`,
      ...[rightInWhole, rightAlone].map((right) => percent(right, minuteCount, 0)),
    ]),
  );
}

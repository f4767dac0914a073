import { expect, it } from 'vitest';
import { ecgAt, readText, sampled } from '../support.js';

it.each([
  ['Gerät,"Watch6,2"\nMessrate,512 Hertz\n\nAbleitung,Ableitung I\nEinheit,µV', ',', 512],
  ['Fréquence d’échantillonnage,"511,5\u00a0hertz"\nDérivation,Dérivation I\nUnité,µV', ',', 511.5],
  ['サンプルレート,512ヘルツ\nリード,リードI\n単位,µV', '.', 512],
  ['Average heart rate,87\nSample rate,500.000 Hz\nLead,Lead I\nUnit,mV', '.', 500],
])("reads a watch's ECG under %j", async (titles, mark, rateHz) => {
  const text = `${titles}\n\n${sampled(rateHz, (s) => ecgAt(s).toFixed(3).replace('.', mark))}`;
  const { values, ...rest } = await readText(text, { onWarning: expect.fail });
  expect([rest, values[100]]).toEqual([
    { kind: 'ecg', origin: expect.stringMatching(/I"$/), rateHz },
    ecgAt(100 / rateHz),
  ]);
});

it('reads intervals under headings in brackets', async () => {
  expect((await readText('[HEADER]\nNOTES=\n[CUSTOM1]\n714\n692\n719\n')).values).toEqual([714, 692, 719]);
});

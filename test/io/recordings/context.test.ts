import { expect, it } from 'vitest';
import { readContext } from '../../../src/io/recordings/context.js';
import { scratchFile } from '../../support/scratch.js';

const read = (text: string) => readContext(scratchFile('context.csv', text));

it.each([
  ['commas', 'time_s,seated,working\n5,1,1\n10.5,0,1\n20,1,0\n'],
  [
    'a spreadsheet',
    '\ufeffShift 3;;\r\n"Time (s)";Working;Seated;Note\r\n5;TRUE;TRUE\r\n10,5;TRUE;FALSE;out\r\n20;FALSE;TRUE\r\n;;\r\n',
  ],
  ['only the changes', '# seat log\ntime_ms\tseated\tworking\n5000\t1\t1\n10500\t0\t\n20000\t1\t0'],
])('reads %s, and holds each value until the next', async (_, text) => {
  expect([4, 5, 10, 11, 19, 1e6].map(await read(text))).toEqual([
    {},
    { isSeated: true, isWorking: true },
    { isSeated: true, isWorking: true },
    { isSeated: false, isWorking: true },
    { isSeated: false, isWorking: true },
    { isSeated: true, isWorking: false },
  ]);
});

it('leaves unknown what the file does not hold', async () => {
  expect((await read('time_s,working\n0,0\n'))(9)).toEqual({ isWorking: false });
});

it.each([
  ['0,1\n30,0\n', /needs a header with time_s/],
  ['time_s,seated\n', /no rows of numbers/],
  ['time_s,seated\n0,1\n30,2\n', /:3: seated must be 0 or 1, not "2"/],
  ['time_s,seated\n0,1\n30,0\n20,1\n', /:4: time goes back/],
  ['time_s,seated\n0,1\nnoon,0\n', /:3: "noon" is no time/],
  ['time_s,seated\n0,1\n30,1,0\n', /:3: the row has 3 cells/],
  ['time_s,seated\n1790000000,1\n', /:2: times must count from the start/],
])('refuses %j', (text, message) => expect(read(text)).rejects.toThrow(message));

import { describe, expect, it } from 'vitest';
import { scratchFile } from '../../../support/scratch.js';
import { lines, readChannels, readText } from '../support.js';

const body = '0,0.5\n0.004,-1.25\n0.008,2.5\n0.012,0.75\n';
const clean = `Time (s),ECG (µV)\n${body}`;
const decimalCommas = (delimiter: string) => clean.replaceAll(',', delimiter).replaceAll('.', ',');
const ecg = { name: 'ECG', unit: 'µV', sampleRateHz: 250, samples: [0.5, -1.25, 2.5, 0.75] };

describe('text as people save it', () => {
  it.each(
    Object.entries({
      clean,
      'byte-order mark': `\ufeff${clean}`,
      'UTF-16 LE': Buffer.from(`\ufeff${clean}`, 'utf16le'),
      'UTF-16 BE without a mark': Buffer.from(clean, 'utf16le').swap16(),
      'Windows-1252': Buffer.from(clean, 'latin1'),
      CRLF: clean.replaceAll('\n', '\r\n'),
      CR: clean.replaceAll('\n', '\r'),
      'no last line end': clean.trim(),
      semicolons: decimalCommas(';'),
      tabs: decimalCommas('\t'),
      spaces: decimalCommas('   '),
      'padded cells': clean.replaceAll(',', ' , '),
      'quoted decimal commas': decimalCommas('","').replace(/^.+$/gm, '"$&"'),
      'trailing delimiters': clean.replaceAll('\n', ',\n'),
      'titles and comments': `Drive 7, morning\nAge,45\n# 5" lead\n\n${clean}# end\n`,
      'header in a comment': `# ${clean}`,
      'header cells on two lines': `"Time\n(s)","ECG\n(µV)"\n${body}`,
      'empty rows': clean.replaceAll('\n', '\n\n,\n'),
      'units under the header': `Time,ECG\ns,µV\n${body}`,
      'quoted names': `'Elapsed time','ECG'\n'seconds','µV'\n${body}`,
      'row numbers': 'n,t,ECG [µV]\n1,0,0.5\n2,4,-1.25\n3,8,2.5\n4,12,0.75\n',
      'a column of remarks': clean.replaceAll('\n', ',"fine, thanks"\n'),
    }),
  )('%s', async (_, content) => {
    expect(await readChannels(scratchFile('ecg.csv', content), { onWarning: expect.fail })).toEqual([ecg]);
  });

  it('reads a file without a header', async () => {
    expect(await readText(body)).toMatchObject({ kind: 'ecg', rateHz: 250, values: ecg.samples });
  });

  it('reads empty and NaN cells as missing', async () => {
    const { values } = await readText('t,ecg\n0,\n0.01,1\n0.02,NaN\n0.03,2\n');
    expect(values).toEqual([Number.NaN, 1, Number.NaN, 2]);
  });

  it.each(['0,812\n0,79\n1,1\n', 'RR\n812,0\n790,0\n1100,0\n', 'time,RR\n812,812\n1602,790\n2702,1100\n'])(
    'tells a decimal comma from a delimiter in %j',
    async (text) => expect((await readText(text)).values).toEqual([812, 790, 1100]),
  );

  it('counts lines across chunks', async () => {
    const text = `ecg\n${lines(100_000, (i) => i % 7)}oops\n`.replaceAll('\n', '\r\n');
    await expect(readText(text, { rateHz: 250 })).rejects.toThrow(/:100002: "oops" in column "ecg"/);
  });

  it.each([
    ['a word in the first row', clean.replace('\n0,', '\nzero,'), /:2: "zero" in column "Time"/],
    ['a spreadsheet error', clean.replace('0.004', '#DIV/0!'), /:3: "#DIV\/0!"/],
    ['an extra cell', `${clean}0.016,1,5\n`, /:6: the row has 3 cells/],
    ['an open quote', `${clean}0.016,"1\n`, /inside a quoted cell/],
    ['an unclear comma', '812,5\n790,3\n805,1\n', /:1: "812,5" may be one number or two/],
    ['grouped thousands', 'RR\n812\n1,024\n990\n', /:3: "1,024" seems to have a thousands separator/],
    ['only a header', 'time,ecg\n', /no rows of numbers/],
    ['an endless line', '1'.repeat(200_000), /:1: the line is longer/],
    ['too many columns', lines(3, () => '1;'.repeat(600)), /601 channels/],
  ])('refuses %s', (_, text, message) => expect(readText(text)).rejects.toThrow(message));
});

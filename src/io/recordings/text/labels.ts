import { type Label, secondsPerUnit } from '../names.js';

const MAX_LABEL_CHARS = 200;
const UNIT = /^([muµμ]?v|(milli|micro)?volts?|bpm|1\/min|counts?|adc|a\.?u\.?|[uµμ]s|°c|%)$/i;
const BRACKETED = /^(.*?)[([]([^()[\]]*)[)\]]$/;
const TRAILING_WORD = /^(.+?)(?:\s*[,/]\s*|\s+in\s+)(\S+)$/i;

const bare = (cell: string): string => cell.trim().replace(/^[(['"]|[)\]'"]$/g, '');

export function isUnit(cell: string): boolean {
  const unit = bare(cell);
  return UNIT.test(unit) || secondsPerUnit({ name: '', unit }) !== undefined;
}

/** Takes "ECG (mV)", "ECG [mV]", "ECG/mV" and "ECG in mV" apart, unless the unit has a cell of its own. */
export function labelOf(nameCell = '', unitCell = ''): Label {
  const text = nameCell
    .trim()
    .slice(0, MAX_LABEL_CHARS)
    .replace(/^(['"])(.*)\1$/, '$2');
  const trailing = TRAILING_WORD.exec(text);
  const bracketed = BRACKETED.exec(text);
  if (bracketed?.[1] === '' && !isUnit(text)) return { name: bare(text), unit: bare(unitCell) };
  const [, name = text, unit = ''] = bracketed ?? (trailing && isUnit(trailing[2]!) ? trailing : []);
  return { name: name.trim(), unit: bare(unitCell).replace(/^-+$/, '') || unit.trim() };
}

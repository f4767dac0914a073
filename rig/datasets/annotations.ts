import { InputError } from '../../src/base/input-error.js';
import { readWhole } from '../../src/io/recordings/file.js';

const MAX_ANNOTATION_BYTES = 16 << 20;

export interface Annotation {
  sample: number;
  symbol: string;
  note?: string;
}

/** Indexed by annotation code; a space stands for a code without a standard symbol. */
const SYMBOLS = ' NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r';
/** The beat labels of PhysioBank. Flutter waves (`!`) are not among them. */
const BEAT_SYMBOLS = new Set('NLRBAaJSVrFejnE/fQ?');

// Codes of annot(5) that are not annotations. The three between SKIP and AUX set fields that we do not use.
const SKIP = 59;
const AUX = 63;

/** Reads an annotation file in MIT format, such as `100.atr`. */
export async function readAnnotations(path: string): Promise<Annotation[]> {
  const bytes = await readWhole(path, MAX_ANNOTATION_BYTES);
  let position = 0;
  const take = (byteCount: number): Buffer => {
    position += byteCount;
    if (position <= bytes.length) return bytes.subarray(position - byteCount, position);
    throw new InputError(path, 'has no end mark: it is truncated, or not a WFDB annotation file');
  };

  const annotations: Annotation[] = [];
  let sample = 0;
  for (let word = take(2).readUInt16LE(); word !== 0; word = take(2).readUInt16LE()) {
    const code = word >> 10;
    const argument = word & 0x3ff;
    if (code === SKIP) {
      sample += take(2).readInt16LE() * 0x10000 + take(2).readUInt16LE();
    } else if (code === AUX) {
      const paddedNote = take(argument + (argument % 2));
      const latest = annotations.at(-1);
      if (latest) latest.note = paddedNote.toString('latin1', 0, argument).split('\0')[0];
    } else if (code < SKIP) {
      sample += argument;
      if (code > 0) annotations.push({ sample, symbol: SYMBOLS[code]?.trim() || `[${code}]` });
    }
  }
  return annotations;
}

export async function readBeatAnnotations(path: string): Promise<Annotation[]> {
  return (await readAnnotations(path)).filter(({ symbol }) => BEAT_SYMBOLS.has(symbol));
}

import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { exactClockText, secondsIn, TIME_FORMS } from '../../../base/clock-text.js';
import {
  LARGEST_TABLE_BYTES,
  MOST_MARKS,
  type Stretch,
  spanText,
  type TimeSpan,
} from '../../../base/marks.js';
import { useAction } from '../../shared/hooks.js';
import { Dialog, Empty, FormEnd, Panel, Problem, submitting } from '../../shared/parts.js';
import { request } from '../../shared/request.js';
import type { MarksState } from './use-marks.js';

interface StretchesProps {
  readonly base: string;
  readonly state: MarksState;
  readonly shown: TimeSpan;
  readonly onShow: (span: TimeSpan) => void;
}

/** Names tell the columns apart, so one that is taken gets a number. */
function withOwnNames(stretches: readonly Stretch[]): Stretch[] {
  const taken = new Set<string>();
  return stretches.map((stretch) => {
    let { name } = stretch;
    for (let number = 2; taken.has(name); number++)
      name = `${stretch.name.slice(0, MOST_MARKS.nameLength - 6)} (${number})`;
    taken.add(name);
    return { ...stretch, name };
  });
}

export function withStretch(stretches: readonly Stretch[], { fromS, toS }: TimeSpan): Stretch[] {
  const name = `Stretch ${stretches.length + 1}`;
  return withOwnNames([...stretches, { name, fromS: Math.floor(fromS), toS: Math.ceil(toS) }]);
}

export function StretchesPanel({ base, state: { marks, change }, shown, onShow }: StretchesProps): VNode {
  const { stretches, noise } = marks;
  const [problem, setProblem] = useState<string>();
  const [isReading, setReading] = useState(false);
  const edit = (index: number, field: keyof Stretch, input: HTMLInputElement): void => {
    const value = field === 'name' ? input.value.trim() || null : secondsIn(input.value);
    const edited = { ...stretches[index]!, [field]: value };
    const fault =
      value === null
        ? field === 'name'
          ? 'A stretch needs a name.'
          : `"${input.value}" is no time. Use ${TIME_FORMS}.`
        : edited.toS <= edited.fromS
          ? 'A stretch must end after it starts. To move it later, change its end first.'
          : undefined;
    setProblem(fault);
    if (fault) input.value = input.defaultValue;
    else change({ stretches: withOwnNames(stretches.with(index, edited)) });
  };
  const tools = (
    <div class="row">
      <button type="button" onClick={() => change({ stretches: withStretch(stretches, shown) })}>
        Add what is shown
      </button>
      <button type="button" onClick={() => setReading(true)}>
        Add from a table
      </button>
    </div>
  );
  const buttons = (span: TimeSpan, name: string, onDelete: () => void): VNode => (
    <>
      <button type="button" aria-label={`Show ${name}`} onClick={() => [onShow(span), scrollTo(0, 0)]}>
        Show
      </button>
      <button type="button" aria-label={`Delete ${name}`} onClick={onDelete}>
        Delete
      </button>
    </>
  );
  return (
    <Panel title="Stretches" tools={tools}>
      {stretches.length === 0 && (
        <Empty>None yet. Add some here, or drag over a plot with the tool "Stretch".</Empty>
      )}
      <ul class="stretches">
        {stretches.map((stretch, i) => (
          <li key={i}>
            {(['name', 'fromS', 'toS'] as const).map((field) => {
              const text = field === 'name' ? stretch.name : exactClockText(stretch[field]);
              return (
                <input
                  key={`${field} ${text}`}
                  aria-label={`${{ name: 'Name', fromS: 'Start', toS: 'End' }[field]} of stretch ${i + 1}`}
                  defaultValue={text}
                  maxLength={MOST_MARKS.nameLength}
                  onChange={({ currentTarget }) => edit(i, field, currentTarget)}
                />
              );
            })}
            {buttons(stretch, stretch.name, () => change({ stretches: stretches.toSpliced(i, 1) }))}
          </li>
        ))}
        {noise.map((span, i) => (
          <li key={`noise ${i}`}>
            <span class="muted">Noise, {spanText(span)}</span>
            {buttons(span, `noise ${i + 1}`, () => change({ noise: noise.toSpliced(i, 1) }))}
          </li>
        ))}
      </ul>
      <Problem>{problem}</Problem>
      {isReading && (
        <TableDialog
          base={base}
          onRead={(read) => change({ stretches: withOwnNames([...stretches, ...read]) })}
          onClose={() => setReading(false)}
        />
      )}
    </Panel>
  );
}

function TableDialog({
  base,
  onRead,
  onClose,
}: {
  base: string;
  onRead: (stretches: Stretch[]) => void;
  onClose: () => void;
}): VNode {
  const action = useAction();
  const read = (table: File): Promise<void> =>
    action.run(async () => {
      if (table.size > LARGEST_TABLE_BYTES)
        throw new Error(`${table.name} is too large for a table of times.`);
      const bytes = new Uint8Array(await table.arrayBuffer());
      const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
      onRead(await request<Stretch[]>(`${base}/stretch-table`, 'POST', { name: table.name, base64 }));
      onClose();
    });
  return (
    <Dialog title="Add stretches from a table" onClose={onClose}>
      <form class="stack" onSubmit={submitting(({ rows }) => read(new File([rows!], 'The table')))}>
        <label>
          Type or paste a name, a start and an end on each line
          <textarea name="rows" rows={7} placeholder={'rest, 0:00, 5:00\ntask, 5:00, 10:00'} required />
        </label>
        <label>
          Or choose a CSV file
          <input type="file" onChange={({ currentTarget: { files } }) => files?.[0] && read(files[0])} />
        </label>
        <FormEnd verb="Add" action={action} onCancel={onClose} />
      </form>
    </Dialog>
  );
}

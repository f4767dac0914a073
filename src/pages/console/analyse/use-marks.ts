import { useRef, useState } from 'preact/hooks';
import type { Marks } from '../../../base/marks.js';
import type { SavedMarks, StudyNow } from '../../../unit/console/api.js';
import { request } from '../../shared/request.js';

export interface MarksState {
  /** What the page shows. */
  readonly marks: Marks;
  /** What the server has, and so what its figures are of. */
  readonly accepted: Marks;
  readonly saved: SavedMarks;
  /** Why the last change was taken back. */
  readonly refusal: string | undefined;
  readonly change: (part: Partial<Marks>) => void;
  readonly undo: (() => void) | undefined;
}

/** A change shows at once, and goes to the server in its turn. */
export function useMarks(path: string, study: StudyNow): MarksState {
  const [history, setHistory] = useState<readonly Marks[]>([study.marks]);
  const [refusal, setRefusal] = useState<string>();
  const [server, setServer] = useState({ history, saved: study.saved });
  const sending = useRef(Promise.resolve(server));
  const send = (next: readonly Marks[]): void => {
    setHistory(next);
    setRefusal(undefined);
    sending.current = sending.current.then(async (last) => {
      try {
        const body = { marks: next.at(-1), revision: last.saved.revision };
        const now = { history: next, saved: await request<SavedMarks>(path, 'PUT', body) };
        setServer(now);
        return now;
      } catch (error) {
        setHistory((shown) => (shown === next ? last.history : shown));
        setRefusal((error as Error).message);
        return last;
      }
    });
  };
  const marks = history.at(-1)!;
  return {
    marks,
    accepted: server.history.at(-1)!,
    saved: server.saved,
    refusal,
    change: (part) => send([...history, { ...marks, ...part }]),
    undo: history.length > 1 ? (): void => send(history.slice(0, -1)) : undefined,
  };
}

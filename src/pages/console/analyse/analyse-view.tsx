import './styles.css';
import type { VNode } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import type { Report } from '../../../base/report.js';
import { CHANNEL_KINDS } from '../../../io/recordings/recording.js';
import { UPLOAD_LIMITS, type UploadNow } from '../../../unit/console/api.js';
import { useAction, useFetched } from '../../shared/hooks.js';
import { Icon } from '../../shared/icon.js';
import { Problem } from '../../shared/parts.js';
import { ReportView } from '../../shared/report-view.js';
import { request } from '../../shared/request.js';
import { percent } from '../../shared/words.js';
import { sendRecording } from './send-files.js';

export function AnalyseView({ upload }: { upload: UploadNow | null }): VNode {
  const { run, isBusy, error } = useAction();
  const [files, setFiles] = useState<readonly File[]>([]);
  const [sentShare, setSentShare] = useState(0);
  const [isStopped, setStopped] = useState(false);
  const form = useRef<HTMLFormElement>(null);
  const send = (chosen: readonly File[]): void => {
    if (chosen.length === 0 || isBusy) return;
    const { channel, rate, holds, sheet, broken } = Object.fromEntries(new FormData(form.current!));
    const options = {
      channel: channel || undefined,
      rateHz: rate ? Number(rate) : undefined,
      holds: holds || undefined,
      sheet: sheet || undefined,
      skipsBroken: broken === 'skip',
    };
    setFiles(chosen);
    setSentShare(0);
    setStopped(false);
    void run(() => sendRecording(chosen, options, setSentShare));
  };
  const discard = (): void => {
    setStopped(true);
    void request('api/uploads', 'DELETE').catch(() => null);
  };
  const failure = isBusy
    ? undefined
    : ((isStopped ? undefined : error) ?? (upload?.phase === 'failed' ? upload.error : undefined));
  const progress =
    upload?.phase === 'analysing'
      ? (['Analysing', upload.share] as const)
      : (isBusy || upload?.phase === 'receiving') && (['Sending', isBusy ? sentShare : null] as const);
  const hasReport = upload?.phase === 'done' && !isBusy;
  return (
    <>
      <form
        ref={form}
        class={`panel drop unprinted ${hasReport ? 'small' : ''}`}
        onSubmit={(event) => [event.preventDefault(), send(files)]}
        onDragOver={(event) => event.preventDefault()}
        onDrop={(event) => [event.preventDefault(), send([...event.dataTransfer!.files])]}
      >
        <div class="row">
          <Icon name="upload" />
          <span>Drop a recording here, or</span>
          <label class="button primary">
            choose its files
            <input
              type="file"
              multiple
              onChange={({ currentTarget }) => {
                send([...currentTarget.files!]);
                currentTarget.value = '';
              }}
            />
          </label>
        </div>
        <p class="muted">
          Text, Excel, EDF or WFDB, up to {UPLOAD_LIMITS.megabytes} MB. The unit deletes the files once it has
          read them.
        </p>
        {progress && (
          <div class="row">
            <span>
              {progress[0]}: {percent(progress[1])}
            </span>
            <progress aria-label={progress[0]} value={progress[1] ?? undefined} />
            <button type="button" onClick={discard}>
              Stop
            </button>
          </div>
        )}
        <Problem>{failure}</Problem>
        <details open={/--(rate|channel|holds|sheet|skip)/.test(failure ?? '') || undefined}>
          <summary>If the file does not tell what it holds</summary>
          <div class="fields">
            <label>
              Channel (--channel)
              <input name="channel" />
            </label>
            <label>
              Sample rate in Hz (--rate)
              <input name="rate" type="number" min="0" step="any" />
            </label>
            <label>
              Content (--holds)
              <select name="holds">
                <option value="">as found</option>
                {CHANNEL_KINDS.map((kind) => (
                  <option key={kind}>{kind}</option>
                ))}
              </select>
            </label>
            <label>
              Sheet (--sheet)
              <input name="sheet" />
            </label>
            <label>
              Broken rows (--skip-broken)
              <select name="broken">
                <option>refuse</option>
                <option>skip</option>
              </select>
            </label>
            <button type="submit" disabled={files.length === 0}>
              Analyse again
            </button>
          </div>
        </details>
      </form>
      {hasReport && <Result key={upload.id} id={upload.id} onDiscard={discard} />}
    </>
  );
}

function Result({ id, onDiscard }: { id: string; onDiscard: () => void }): VNode {
  const { data: report, error } = useFetched<Report>(`api/uploads/${id}/report`);
  // The page is drawn anew each second, and these plots are large.
  const view = useMemo(() => {
    const tools = (
      <>
        <button type="button" onClick={onDiscard}>
          Close
        </button>
        <a class="button" href="#/cases/upload">
          Nearest cases
        </a>
        <a class="button" href={`api/uploads/${id}/report.html`} download={`${report?.name}.html`}>
          Save report
        </a>
      </>
    );
    return report && <ReportView report={report} tools={tools} />;
  }, [report]);
  return view ?? <Problem>{error}</Problem>;
}

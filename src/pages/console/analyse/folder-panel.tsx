import type { VNode } from 'preact';
import type { FolderList } from '../../../unit/console/api.js';
import { useFetched, useHidden } from '../../shared/hooks.js';
import { Empty, Panel, Problem } from '../../shared/parts.js';
import { withQuery } from '../../shared/request.js';

interface FolderProps {
  /** Under the console's folder, ending in a slash unless it is empty. */
  readonly path: string;
  readonly onEnter: (path: string) => void;
  readonly onOpen: (path: string) => void;
}

export function FolderPanel({ path, onEnter, onOpen }: FolderProps): VNode {
  // Files may have come while the person was in another window.
  const { data, error } = useFetched<FolderList>(withQuery('api/folder', { path }), useHidden());
  const up = (
    <button type="button" onClick={() => onEnter(path.replace(/[^/]+\/$/, ''))}>
      Up one folder
    </button>
  );
  return (
    <Panel title="Recordings on this computer" tools={path !== '' && up}>
      <Problem>{error}</Problem>
      {data && (
        <p class="muted">
          In {data.folder}. Corrections and stretches are saved beside a recording that you open here.
        </p>
      )}
      {data?.entries.length === 0 && (
        <Empty>
          There are none. Start <code>cabpulse console FOLDER</code>, or write simulated ones with{' '}
          <code>cabpulse sample</code>.
        </Empty>
      )}
      <ul class="files">
        {data?.entries.map(({ name, isFolder, hasMarks }) => (
          <li key={name}>
            <button
              type="button"
              onClick={() => (isFolder ? onEnter(`${path}${name}/`) : onOpen(path + name))}
            >
              {isFolder ? `${name}/` : name}
              {hasMarks && <span class="muted"> · marked</span>}
            </button>
          </li>
        ))}
      </ul>
      {data && data.leftOutCount > 0 && (
        <p class="muted">
          {data.leftOutCount} more are not listed. Open one with <code>cabpulse console RECORDING</code>.
        </p>
      )}
    </Panel>
  );
}

import { MARKS_SUFFIX } from '../../../base/marks.js';
import { UPLOAD_LIMITS } from '../../../unit/console/api.js';
import { request, withQuery } from '../../shared/request.js';

/** Of several files, this one names the others. */
const LEADING_FILE = /\.hea$|^IBI\.csv$/i;

/** Sends a recording, and starts its analysis. */
export async function sendRecording(
  files: readonly File[],
  options: object,
  onProgress: (share: number) => void,
): Promise<void> {
  const totalBytes = files.reduce((total, { size }) => total + size, 0);
  if (files.length > UPLOAD_LIMITS.files || totalBytes > UPLOAD_LIMITS.megabytes * 1e6)
    throw new Error(
      `A recording may have up to ${UPLOAD_LIMITS.files} files and ${UPLOAD_LIMITS.megabytes} MB. Use the command line for more.`,
    );
  const signals = files.filter(({ name }) => !name.endsWith(MARKS_SUFFIX));
  const leading = signals.length === 1 ? signals : signals.filter(({ name }) => LEADING_FILE.test(name));
  if (leading.length !== 1)
    throw new Error(
      'Choose one recording at a time. A WFDB record is its .hea with its signal files, and an Empatica export has an IBI.csv.',
    );

  const { id } = await request<{ id: string }>('api/uploads', 'POST');
  let sentBytes = 0;
  for (const file of files) {
    await put(withQuery(`api/uploads/${id}/file`, { name: file.name }), file, (bytes) =>
      onProgress((sentBytes + bytes) / totalBytes),
    );
    sentBytes += file.size;
  }
  await request(`api/uploads/${id}/analysis`, 'POST', { ...options, name: leading[0]!.name });
}

/** `fetch` cannot tell how much has been sent. */
function put(path: string, file: File, onSent: (bytes: number) => void): Promise<void> {
  return new Promise((resolve, reject) => {
    const transfer = new XMLHttpRequest();
    transfer.open('PUT', path);
    transfer.responseType = 'json';
    transfer.setRequestHeader('content-type', 'application/octet-stream');
    transfer.upload.onprogress = ({ loaded }): void => onSent(loaded);
    transfer.onloadend = (): void =>
      transfer.status === 200
        ? resolve()
        : reject(new Error(transfer.response?.error ?? `${file.name} did not arrive.`));
    transfer.send(file);
  });
}

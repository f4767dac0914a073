import { basename } from 'node:path';
import { clockText } from '../../base/clock-text.js';
import { reasonOf } from '../../base/input-error.js';
import type { Marks, Stretch } from '../../base/marks.js';
import { oneAtATime } from '../../base/one-at-a-time.js';
import { type StoredMarks, writeMarks } from '../../io/storage/marks-file.js';
import { HttpError } from '../../io/web/app.js';
import type { SavedMarks, StudyNow } from './api.js';
import { LatestJobs } from './jobs/latest-jobs.js';
import type { JobResult } from './jobs/run-job.js';
import type { Opened, Source } from './jobs/study-jobs.js';

/** A recording whose beats have been found: its marks, and the jobs that measure it with them. */
export class OpenStudy {
  private readonly jobs = new LatestJobs();
  private readonly inTurn = oneAtATime();
  private marks: Marks;
  private saved: SavedMarks;

  /** A recording that `isLocal` lies in a folder of this computer, and its marks are saved beside it. */
  constructor(
    readonly source: Source,
    readonly opened: Opened,
    private readonly isLocal: boolean,
  ) {
    this.marks = opened.marks;
    this.saved = { revision: 0, error: null };
  }

  get now(): StudyNow {
    const { durationS, ecgRateHz } = this.opened;
    const { marks, saved, isLocal } = this;
    return { name: basename(this.source.path), durationS, hasEcg: ecgRateHz !== null, isLocal, marks, saved };
  }

  get stored(): StoredMarks {
    return { ...this.marks, durationS: this.opened.durationS };
  }

  /** Marks that cannot be saved still count, and can be downloaded. */
  change(marks: Marks, revision: number): Promise<SavedMarks> {
    return this.inTurn(() => this.save(marks, revision));
  }

  private async save(marks: Marks, revision: number): Promise<SavedMarks> {
    if (revision !== this.saved.revision)
      throw new HttpError(409, 'Another page has changed the marks. Load this page again.');
    const { durationS } = this.opened;
    const late = marks.stretches.find(({ fromS }) => fromS >= durationS);
    if (late)
      throw new HttpError(422, `"${late.name}" starts after the recording's end at ${clockText(durationS)}.`);
    this.marks = marks;
    let error: string | null = null;
    try {
      if (this.isLocal) await writeMarks(this.source.path, this.stored);
    } catch (failure) {
      error = reasonOf(failure);
    }
    this.saved = { revision: revision + 1, error };
    return this.saved;
  }

  /** By its place in the list. Without one, the whole recording. */
  stretchAt(index: number | undefined): Stretch | null {
    if (index === undefined) return null;
    const stretch = this.marks.stretches[index];
    if (!stretch) throw new HttpError(404, 'That stretch has been deleted.');
    return stretch;
  }

  compare(): JobResult<'compare'> {
    return this.jobs.run('compare', { ...this.source, marks: this.marks });
  }

  trend(caseRevision: string): JobResult<'trend'> {
    return this.jobs.run('trend', { ...this.source, marks: { ...this.marks, stretches: [] } }, caseRevision);
  }

  features(stretches: readonly (Stretch | null)[]): JobResult<'features'> {
    return this.jobs.run('features', { ...this.source, marks: this.marks, stretches });
  }

  async measureShapes(): Promise<void> {
    if (this.opened.ecgRateHz !== null) await this.jobs.run('measureShapes', this.source);
  }

  async report(stretch: Stretch | null): JobResult<'report'> {
    await this.measureShapes();
    return this.jobs.run('report', {
      ...this.source,
      marks: this.marks,
      stretch,
      warnings: this.opened.warnings,
    });
  }

  async table(): JobResult<'table'> {
    await this.measureShapes();
    return this.jobs.run('table', { ...this.source, marks: this.marks });
  }

  close(): void {
    this.jobs.close();
  }
}

import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { packageFile } from '../../src/base/package-file.js';
import { jsonLines } from '../support/cli.js';
import { scratchDir } from '../support/scratch.js';

function release(commit: string) {
  const released = (path: string) => packageFile(`test/released/${commit}/${path}`);
  return {
    commit,
    released,
    releasedJson: (path: string) => JSON.parse(readFileSync(released(path), 'utf8')),
    releasedLines: (path: string) => jsonLines(readFileSync(released(path), 'utf8')),
    /** Copies a released folder, and unpacks what is packed in it. */
    copyOf(folder: string, dir = scratchDir()) {
      cpSync(released(folder), dir, { recursive: true });
      for (const name of readdirSync(released(folder), { recursive: true }).filter((name) =>
        name.endsWith('.gz'),
      ))
        writeFileSync(join(dir, name.slice(0, -3)), gunzipSync(readFileSync(join(dir, name))));
      return dir;
    },
  };
}

/** Oldest first. */
export const RELEASES = ['2d09687', '7281a5e'].map(release);
export const { released, releasedJson, releasedLines, copyOf } = RELEASES[0];

const typeOf = (value: unknown) => (value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value);

/**
 * What would break a reader of the values `was` if it got the values `now`: a field that is gone, or that has
 * a type it never had. Being absent counts as a type, so a field cannot become optional either.
 */
export function shapeChanges(was: unknown[], now: unknown[], path = ''): string[] {
  if (was.length === 0) return [];
  if (now.every((value) => value === undefined)) return [`${path} is gone`];
  // A field that was only ever null does not tell what else it may be.
  if (was.every((value) => value === null)) return [];
  const types = new Set(was.map(typeOf));
  const stranger = now.map(typeOf).find((type) => !types.has(type));
  if (stranger) return [`${path} is ${stranger}, and was ${[...types].join(' or ')}`];

  const both = (type: string) => [was, now].map((values) => values.filter((value) => typeOf(value) === type));
  const [wasArrays, nowArrays] = both('array');
  const [wasObjects, nowObjects] = both('object');
  const field = (objects, key: string) => objects.map((object) => object[key]);
  return [
    ...shapeChanges(wasArrays.flat(), nowArrays.flat(), `${path}[]`),
    ...[...new Set(wasObjects.flatMap(Object.keys))].flatMap((key) =>
      shapeChanges(field(wasObjects, key), field(nowObjects, key), `${path}.${key}`),
    ),
  ];
}

/** The same for each released type of event. Other types are free. */
export const eventChanges = (was, now) =>
  [...new Set(was.map(({ type }) => type))].flatMap((type) => {
    const ofType = (events) => events.filter((event) => event.type === type);
    return shapeChanges(ofType(was), ofType(now), type);
  });

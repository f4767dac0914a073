// `monitor --record` made these from the simulator. They hold inputs, so a change of the rules changes only the snapshot.
// They also pin version 1 of the format: never record them again.

import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { clockText } from '../../src/base/clock-text.js';
import { replayRecording } from '../../src/unit/replay-recording.js';

const FOLDER = new URL('recorded-shifts/', import.meta.url);

it.each(readdirSync(FOLDER))('tells the story of %s', async (name) => {
  const story = [];
  let lastState = '';
  for await (const { events, sound } of replayRecording(fileURLToPath(new URL(name, FOLDER)), () => {})) {
    for (const { timeS, type, state, cause, kind, level } of events) {
      const words = type === 'state' ? (cause ?? state) : [type, kind, level].filter(Boolean).join(' ');
      if (words !== lastState) story.push(`${clockText(timeS)} ${words}`);
      if (type === 'state') lastState = words;
    }
    if (sound) story.push(`sound: ${sound}`);
  }
  expect(story).toMatchSnapshot();
});

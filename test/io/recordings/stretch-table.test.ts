import { expect, it } from 'vitest';
import { parseStretchTable, stretchesFor } from '../../../src/io/recordings/stretch-table.js';

const read = (text: string | Buffer, path = 'a.edf') =>
  stretchesFor(path, parseStretchTable('t.csv', Buffer.from(text)));
const TWO = [
  { name: 'vila på', fromS: 0, toS: 90 },
  { name: 'task', fromS: 90, toS: 3630 },
];

it.each([
  'Our protocol\nvila på, 0, 90\ntask, 1:30, 1:00:30',
  '0\t1:30\tvila på\r\n90\t3630\ttask\r\n',
  'Our protocol\n\nStep;Start (min);End (min)\nvila på;0;1,5\n;;\ntask;1,5;60,5\n',
  'end_frame,end_s,record,stage,start_frame,start_s\n9,90,A,vila på,0,0\n9,5,b,other,0,1\n9,3630,a.edf,task,9,90',
  Buffer.from('\uFEFFname,from,to\n"vila på",0,90\ntask,90,3630', 'utf16le'),
  Buffer.from('vila på;0;90\ntask;90;3630', 'latin1'),
])('reads %j', (text) => {
  expect(read(text)).toEqual(TWO);
});

it.each([
  ['name,from,to\nrest,0,soon', 't.csv:2: "soon" is no time'],
  ['rest,0,1:75\ntask,90,100', 't.csv:1: "1:75" is no time'],
  ['rest,90,60', 't.csv:1: the stretch must end after it starts'],
  ['rest;0;1,500', 't.csv:1: the comma in "1,500" may mark thousands'],
  ['name,from,to\n', 'has a header, but no rows'],
  ['RR\n800\n', 'holds no row of a name, a start and an end'],
  ['file,from,to\nb,0,1', 'a.edf: the table of stretches has no row for this recording'],
  ['x,0,1\n'.repeat(201), 'the limit is 200'],
])('refuses faulty table %#', (text, message) => {
  expect(() => read(text)).toThrow(message);
});

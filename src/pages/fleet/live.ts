import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { FleetAlert } from '../../base/protocol/fleet-api.js';
import { type Loaded, useFetched } from '../shared/hooks.js';

export const Live = createContext({
  /** Rises each time that the server reports a change. */
  revision: 0,
  /** The dialog lives at the top, so that a list that reorders cannot take a half-written note with it. */
  startAcknowledging: (_: FleetAlert): void => {},
});

export function useLive<Data>(path: string, gapMs?: number): Loaded<Data> {
  return useFetched<Data>(path, useContext(Live).revision, gapMs);
}

export function machineLink(unit: string): string {
  return `#/units/${encodeURIComponent(unit)}`;
}

export function machinePath(unit: string): string {
  return `api/units/${encodeURIComponent(unit)}`;
}

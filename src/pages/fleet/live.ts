import { createContext } from 'preact';
import { useContext, useEffect, useState } from 'preact/hooks';
import type { FleetAlert, MachineDetail } from '../../base/protocol/fleet-api.js';
import { type Loaded, useFetched } from '../shared/hooks.js';

import { withQuery } from '../shared/request.js';

type Choices = { readonly site?: string; readonly first?: string; readonly last?: string };

/** One alert, or all of a machine's critical alerts that are over. */
export type Acknowledging = FleetAlert | MachineDetail;

/** Rises each time that the server reports a change. It is apart from `Live`, which every card follows. */
export const Revision = createContext(0);

export const Live = createContext({
  /** The one that the page is narrowed to. */
  site: undefined as string | undefined,
  isReadOnly: true,
  /** While the server does not answer. */
  isOutOfDate: false,
  /** The dialog lives at the top, so that a list that reorders cannot take a half-written note with it. */
  startAcknowledging: (_: Acknowledging): void => {},
});

export function useLive<Data>(path: string, gapMs?: number): Loaded<Data> {
  return useFetched<Data>(path, useContext(Revision), gapMs);
}

export function machineLink(unit: string): string {
  return `#/units/${encodeURIComponent(unit)}`;
}

export function machinePath(unit: string): string {
  return `api/units/${encodeURIComponent(unit)}`;
}

/** The midnight that begins a day, by the browser's clock. */
export function dayStart(day: Date, daysLater: number = 0): Date {
  return new Date(day.getFullYear(), day.getMonth(), day.getDate() + daysLater);
}

/** Choices that are kept in the address, before its `#`, so that they outlast a reload and can be sent on. */
export function useChoices(): [Choices, (change: Choices) => void] {
  const read = (): Choices => Object.fromEntries(new URLSearchParams(location.search));
  const [choices, setChoices] = useState(read);
  useEffect(() => {
    const follow = (): void => setChoices(read);
    addEventListener('popstate', follow);
    return () => removeEventListener('popstate', follow);
  }, []);
  const choose = (change: Choices): void => {
    history.replaceState(null, '', withQuery(location.pathname, { ...read(), ...change }) + location.hash);
    setChoices(read);
  };
  return [choices, choose];
}

import type { VNode } from 'preact';

/** Each has an outline of its own, so that none needs its colour. */
const PATHS = {
  critical: 'M8 2h8l6 6v8l-6 6H8l-6-6V8zM12 7v6M12 17v.1',
  warning: 'M12 3 22 21H2zM12 10v5M12 18v.1',
  sensor: 'M12 2 22 12 12 22 2 12zM8 12h8',
  offline: 'M12 2a10 10 0 1 0 0 20 10 10 0 0 0 0-20zM5 5l14 14',
  fine: 'm4 13 5 5L20 6',
  unknown: 'M12 2a10 10 0 1 0 0 20 10 10 0 0 0 0-20zM9 9.5a3 3 0 1 1 4.5 2.6c-1 .6-1.5 1-1.5 2M12 17.5v.1',
  finished: 'M12 2a10 10 0 1 0 0 20 10 10 0 0 0 0-20zM12 6v6l4 3',
  paused: 'M8 5v14M16 5v14',
  bell: 'M4 18h16l-2-3v-5a6 6 0 0 0-12 0v5zM10 21h4',
  'bell-off': 'M4 18h16l-2-3v-5a6 6 0 0 0-12 0v5zM10 21h4M3 3l18 18',
  upload: 'M12 16V3M7 8l5-5 5 5M3 15v6h18v-6',
  pulse: 'M1 13h5l3-9 5 16 3-7h6',
  theme: 'M12 3a9 9 0 1 0 9 9 7 7 0 0 1-9-9z',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

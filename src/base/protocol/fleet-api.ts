import {
  type Activity,
  ALERT_KINDS,
  type AlertKind,
  type AlertLevel,
  type ENDING_WORDS,
  type StressLevel,
} from '../names.js';

export const LONGEST_NOTE = 500;
/** More would fit no screen. */
export const MACHINES_PER_PAGE = 120;
/** Of a sensor alert: the seat's or the ignition's input contradicts the heartbeats. */
export const WIRING_CAUSE = 'wiring';

/**
 * Where a time of raising comes from. `measured` is the arrival less the wait in the cab, and needs no clock
 * there. `arrival` stands in for a unit's clock that is plainly wrong.
 */
export type TimeBasis = 'measured' | 'unit-clock' | 'arrival';

/** Times are ISO 8601 in UTC. */
export interface FleetAlert {
  /** Rises with each alert that the fleet stores. */
  readonly number: number;
  readonly id: string;
  readonly unit: string;
  readonly unitName: string | null;
  readonly site: string | null;
  /** An `AlertKind`, or a newer unit's own word. */
  readonly kind: string;
  /** `critical` also for a level that the server does not know. */
  readonly level: AlertLevel;
  /** A `FaultCause`, `wiring`, or a newer unit's own word. */
  readonly cause: string | null;
  readonly driver: string | null;
  readonly sequence: number;
  readonly timeS: number;
  readonly raisedAt: string;
  readonly timeBasis: TimeBasis;
  readonly receivedAt: string;
  readonly clearedAt: string | null;
  /**
   * `absence`: no clearing came, but the unit no longer listed the alert, as after a long stop.
   * `clearedAt` is then when the server heard so.
   */
  readonly clearedBy: 'unit' | 'absence' | null;
  /** The same for people. Only `over` says that its cause has passed. */
  readonly outcome: 'raised' | 'over' | (typeof ENDING_WORDS)[keyof typeof ENDING_WORDS];
  /** By the driver. */
  readonly answeredAt: string | null;
  /** By a dispatcher. */
  readonly acknowledgedAt: string | null;
  readonly acknowledgedBy: string | null;
  readonly note: string | null;
  readonly cabToldAt: string | null;
  /** When a webhook or a mail server first took its escalation. */
  readonly escalatedAt: string | null;
}

export const OUTCOME_SENTENCES: Readonly<Record<FleetAlert['outcome'], string>> = {
  raised: 'It is still raised.',
  over: 'It is over.',
  'ended by the driver':
    'The driver ended it with "I am fine". That does not mean that the pulse has fallen.',
  'ended by a sign-out': 'It was ended by a sign-out. That does not mean that the driver is calm.',
  'ended by a restart': 'It was ended by a restart of the unit. That does not mean that the driver is calm.',
};

/** Under which heading an alert is counted. */
export type KindGroup = AlertKind | 'other';

export function kindGroupOf(kind: string): KindGroup {
  return ALERT_KINDS.find((known) => known === kind) ?? 'other';
}

export const ATTENTIONS = ['alert', 'sensor', 'offline', 'unsure', 'not-judging', 'fine'] as const;
export type Attention = (typeof ATTENTIONS)[number];

/** `unreported`: the unit was running, but is too old to say what it did, or its reports did not arrive. */
export type KnownActivity = Activity | 'unreported';

export type Connection = 'online' | 'stopped' | 'lost' | 'never' | 'revoked';

/** What is known of a unit now, apart from the alerts that the server has. */
export type Status =
  | KnownActivity
  | Exclude<Connection, 'online'>
  /** It lists an open alert that the server lacks. */
  | 'alert-missing'
  /** Two units report under its name. */
  | 'shared-name'
  | typeof WIRING_CAUSE
  /** Messages wait in its outbox. */
  | 'sending'
  /** It was judging, but that report is more than one period old. */
  | 'late';

export interface Machine {
  readonly unit: string;
  readonly name: string | null;
  readonly site: string | null;
  /** `fine` only if the status is `judging` and no alert calls for attention. */
  readonly attention: Attention;
  readonly status: Status;
  /** The most urgent one that stands, acknowledged or not. Without one, another that calls for attention. */
  readonly alert: FleetAlert | null;
  /** The most urgent warning or critical alert that stands and is not acknowledged. It may be `alert`. */
  readonly unacknowledged: FleetAlert | null;
  /** Whether it has critical alerts that are over and not acknowledged. */
  readonly hasFinished: boolean;
  /** The most urgent of those. */
  readonly firstFinished: FleetAlert | null;
  readonly connection: Connection;
  /** Also when an alert takes the attention. Never on a break or while parked. */
  readonly isSensorOff: boolean;
  readonly lastSeenAt: string | null;
  readonly softwareVersion: string | null;
  readonly refusedRelease: string | null;
  readonly outbox: {
    readonly waiting: number;
    readonly dropped: number;
    /** When `dropped` last rose. */
    readonly droppedAt: string | null;
    readonly isOnDisk: boolean;
  };
  /** Both only while the unit is online and opts in. */
  readonly state: StressLevel | 'unknown' | null;
  readonly driver: string | null;
}

export interface BreakSuggestion {
  readonly by: string;
  readonly at: string;
  readonly delivery: 'waiting' | 'delivered' | 'expired';
}

export interface MachineDetail extends Machine {
  /** How many such alerts, and the `number` of the newest, or 0. */
  readonly finished: { readonly count: number; readonly upTo: number };
  readonly breakSuggestions: readonly BreakSuggestion[];
}

export type RefusalReason =
  'malformed' | 'oversized' | 'forbidden' | 'not-enrolled' | 'sign-in' | 'busy' | 'unknown-type';

export interface Overview {
  readonly counts: Readonly<Record<Attention, number>>;
  /** One page of the `matchCount` that the search found, in order of their need of attention. */
  readonly machines: readonly Machine[];
  readonly matchCount: number;
  /** The first few critical alerts that nobody has acknowledged, whatever the search and the page. */
  readonly unacknowledged: readonly FleetAlert[];
  /** The first few whatever the chosen site too, and the first few whose machines are not in `machines`. */
  readonly unacknowledgedAtAllSites: readonly FleetAlert[];
  /** Those that the viewer may see. */
  readonly sites: readonly string[];
  readonly isReadOnly: boolean;
  readonly isAdministrator: boolean;
  readonly isBrokerConnected: boolean;
  /** False while the database refuses what arrives. */
  readonly isStoring: boolean;
  /** Mosquitto has not read the latest accounts. Only the instance beside it can tell. */
  readonly hasOldAccounts: boolean;
  /** Empty for a viewer of some sites only, since a refused message belongs to none. */
  readonly refusals: readonly {
    reason: RefusalReason;
    count: number;
    lastAt: string;
    lastUnit: string | null;
  }[];
  /** Critical alerts whose webhook has failed so far. */
  readonly failingWebhookCount: number;
  readonly failingEmailCount: number;
}

/** One for each hour of the day. */
export type HourCounts = Readonly<Record<KindGroup, number>>;

export interface Timeline {
  readonly spans: readonly { readonly activity: KnownActivity; readonly from: string; readonly to: string }[];
  readonly alerts: readonly Pick<FleetAlert, 'number' | 'kind' | 'level' | 'cause' | 'raisedAt'>[];
}

export interface Figures {
  /** The unit was on and the machine not parked. */
  readonly runningH: number;
  readonly hours: Readonly<Record<KnownActivity, number>>;
  readonly breaksOverdue: number;
  readonly stressWarnings: number;
  readonly criticalAlerts: number;
  readonly sensorAlerts: number;
  /** Of kinds that the server does not know. Critical ones are in `criticalAlerts` instead. */
  readonly otherAlerts: number;
  /** These three are of critical alerts, and count from their arrival. */
  readonly unacknowledged: number;
  readonly medianAcknowledgeS: number | null;
  readonly longestAcknowledgeS: number | null;
}

/** Sites and machines come in the order of their names, never of a figure. */
export interface FleetReport {
  readonly since: string;
  readonly until: string;
  readonly total: Figures;
  readonly sites: readonly (Figures & {
    readonly site: string | null;
    readonly machines: readonly (Figures & Pick<Machine, 'unit' | 'name'>)[];
  })[];
}

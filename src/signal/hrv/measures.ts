/** A number, or the reason why there is none. */
export type Measure = number | { readonly missing: string };

/** Named values, null where they cannot be computed, with the reason under the same name. */
export type Measured<Name extends string> = Readonly<Record<Name, number | null>> & {
  readonly reasons: Readonly<Partial<Record<Name, string>>>;
};

export function allMissing<Name extends string>(
  names: readonly Name[],
  reason: string,
): Record<Name, Measure> {
  return Object.fromEntries(names.map((name) => [name, { missing: reason }])) as Record<Name, Measure>;
}

export function tabulate<Name extends string>(measures: Record<Name, Measure>): Measured<Name> {
  const values: Record<string, number | null> = {};
  const reasons: Record<string, string> = {};
  for (const [name, measure] of Object.entries<Measure>(measures)) {
    values[name] = Number.isFinite(measure) ? (measure as number) : null;
    if (values[name] === null)
      reasons[name] = typeof measure === 'number' ? 'the values are out of range' : measure.missing;
  }
  return { ...values, reasons } as Measured<Name>;
}

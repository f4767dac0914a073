/** A confirmed window case of someone whose resting interval is 1000 ms. */
export const windowCase = (id: string, changes = {}) => ({
  kind: 'window',
  id,
  person: 'ada',
  source: 'test',
  labelledBy: 'test',
  status: 'confirmed',
  label: 'low',
  features: { meanNN: 1000 },
  baseline: { rest: { meanNN: 1000 } },
  ...changes,
});

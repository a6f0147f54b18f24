const names = new Map<string, string | undefined>();
let issued = 0;

/** A prepared `select *` would go stale whenever a newer instance's migration adds a column. */
export function statementName(text: string): string | undefined {
  if (!names.has(text)) {
    names.set(text, /(select|returning) \*/.test(text) ? undefined : `stepgate_${issued++}`);
  }
  return names.get(text);
}

/**
 * Whether the error is that of a plan whose table has changed under it. If so, every connection
 * prepares its statements anew.
 */
export function forgetStalePlans(error: unknown): boolean {
  const { code, routine } = error as { code?: string; routine?: string };
  const stale = routine === 'RevalidateCachedQuery' || code === '26000';
  if (stale) names.clear();
  return stale;
}

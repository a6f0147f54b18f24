/** What a page passes to its own server, to show who is calling and what they approved. */
export interface Proof {
  /** The user's access token. */
  accessToken: string;
  /** The approval, if the user has just given one. */
  actionToken?: string | undefined;
}

/** The page sets this cookie while a logout has not reached Stepgate. */
export const LOGOUT_COOKIE = 'stepgate_logout';

/** The cookie's value names the client's path, which tells it from another client on the same origin. */
export function logoutMarkerFor(path: string): string {
  return encodeURIComponent(`${path.replace(/\/$/, '')}/`);
}

/** Returns a cookie's value as it was sent. If the name is repeated, the first value counts. */
export function cookieIn(header: string | null | undefined, name: string): string | undefined {
  const pairs = (header ?? '').split(';').map((pair) => pair.trim());
  return pairs.find((pair) => pair.startsWith(`${name}=`))?.slice(name.length + 1) || undefined;
}

import type { Hasher } from './passwords/hasher.js';
import type { Store } from './store.js';
import type { Tokens } from './tokens/tokens.js';

/** What a flow is given. Queries and rules below the flows take only the parts they use. */
export interface Deps extends Store {
  tokens: Tokens;
  hasher: Hasher;
}

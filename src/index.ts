export { type AppOptions, buildApp } from './app.js';
export { type Config, loadConfig } from './config/config.js';
export { OperatorError } from './operator-error.js';
export type { AccessClaims } from './protocol/access-token.js';
export type { ProblemBody, ProblemCode } from './protocol/problems.js';

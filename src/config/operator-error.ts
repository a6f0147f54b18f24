/** A fault the operator can mend. Its message says how, and is printed without a stack. */
export class OperatorError extends Error {
  override name = 'OperatorError';
}

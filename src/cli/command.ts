import { parseArgs, type ParseArgsConfig } from 'node:util';

export type Command = (args: string[]) => Promise<void>;

export class UsageError extends Error {
  override name = 'UsageError';
}

type Options = NonNullable<ParseArgsConfig['options']>;
type Parsed<Given extends Options> = ReturnType<
  typeof parseArgs<{ options: Given; allowPositionals: true }>
>;

/** Refuses an option that is not named, and more than `most` other arguments. */
export function readArgs<Given extends Options>(
  args: string[],
  most: number,
  options: Given,
): Parsed<Given> {
  try {
    const parsed = parseArgs({ args, options, allowPositionals: true });
    const surplus = parsed.positionals[most];
    if (surplus !== undefined) throw new Error(`Unexpected argument '${surplus}'`);
    return parsed;
  } catch (error) {
    throw new UsageError((error as Error).message.replace(/\. To specify.*/s, ''));
  }
}

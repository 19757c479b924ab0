import { type ZodError, z } from 'zod';
import { InputError } from './errors.js';
import { parseInRange } from './quantities.js';
import { suggest } from './suggest.js';

export type KeyPath = readonly PropertyKey[];

/** What follows a colon is a value that lacks its space, and a value can be a secret. */
function unknownKey(key: string, known: string[]): string {
  const [name] = key.split(/[:=]/);
  if (name !== key) return `unknown key "${name}..."; write a colon and a space after a key`;
  return `unknown key "${key}"; ${suggest(key, known)}`;
}

/** An object whose unknown keys are refused with a suggestion. */
export function section<Shape extends z.ZodRawShape>(shape: Shape) {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? unknownKey(issue.keys[0], Object.keys(shape))
        : `must be a mapping with keys among ${Object.keys(shape).join(', ')}`,
  });
}

export const scalar = z.union([z.string(), z.number()], 'must be a number or text');

export const text = z
  .string({ error: ({ input }) => (typeof input === 'number' ? 'must be text; put it in quotes' : 'must be text') })
  .min(1, 'must not be empty');

export function quantity<T>(parse: (text: string | number, what: string) => T) {
  return scalar.transform((given, context) => {
    try {
      return parse(given, '');
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.addIssue({ code: 'custom', message: error.message.trim() });
      return z.NEVER;
    }
  });
}

export function number(min: number, max: number, whole = false) {
  return quantity((given) => parseInRange('', given, min, max, whole));
}

/** One value or several. */
export function oneOrMore<Item extends z.ZodType>(item: Item, split?: string | RegExp, least = 1) {
  type Given = z.input<Item> | z.input<Item>[];
  const asList = (given: Given) =>
    [given].flat().flatMap<unknown>((one) => (split && typeof one === 'string' ? one.split(split) : [one]));
  return z.preprocess(asList, z.array(item).min(least, 'must not be empty').max(10_000));
}

/** The fault to report. A misspelt key comes first, since it is why another seems to be missing. */
export function firstFault({ issues }: ZodError): { path: KeyPath; cause: string } {
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  return {
    path: issue.code === 'unrecognized_keys' ? [...issue.path, issue.keys[0]] : issue.path,
    cause: issue.message,
  };
}

export const dottedKey = (path: KeyPath) => path.filter((part) => typeof part === 'string').join('.');

/** A cause as a sentence about the key, flag or variable that holds the value. */
export function causeAbout(subject: string, cause: string): string {
  if (cause.startsWith('unknown key') || cause.split(/[ :]/)[0] === subject) return cause;
  return `${subject} ${/^(?:must|is) /.test(cause) ? cause : `- ${cause}`}`;
}

export const isMapping = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

import { badOption, InputError } from './errors.js';
import { parseInRange } from './quantities.js';
import { suggest } from './suggest.js';

export interface NumberParameter {
  summary: string;
  default: number;
  min: number;
  max: number;
  integer?: boolean;
}

export interface TextParameter {
  summary: string;
  default: string;
  /** Left out where another registry checks the value. */
  choices?: readonly string[];
}

/** A whole number from 1 to `max`. */
export function countParameter(summary: string, usual: number, max: number): NumberParameter {
  return { summary, default: usual, min: 1, max, integer: true };
}

export type ParameterSet = Record<string, NumberParameter | TextParameter>;

export type ParameterValues<P extends ParameterSet> = {
  [K in keyof P]: P[K] extends NumberParameter ? number : string;
};

/** Something users choose by name: an eviction policy, a strategy, a predictor, a topology. */
export interface Definition<Product, Context, P extends ParameterSet = ParameterSet> {
  name: string;
  summary: string;
  /** Who published the algorithm. */
  credit?: string;
  parameters?: P;
  create(context: Context, parameters: ParameterValues<P>): Product;
}

/** A definition with its parameters settled. */
export interface Choice<Product, Context> {
  name: string;
  /** The name with the parameters that were given, as results show it. */
  label: string;
  create(context: Context): Product;
}

export interface Description {
  name: string;
  summary: string;
  credit?: string;
  parameters: ({ name: string } & (NumberParameter | TextParameter))[];
}

/** Makes the function that types one kind of definition, inferring each one's parameter values. */
export function definer<Product, Context>() {
  return <P extends ParameterSet>(definition: Definition<Product, Context, P>) =>
    definition as unknown as Definition<Product, Context>;
}

/** Turns `name` or `name:key=value:key=value` into a checked choice. */
export class Registry<Product, Context> {
  private readonly definitions = new Map<string, Definition<Product, Context>>();

  constructor(
    private readonly kind: string,
    definitions: readonly Definition<Product, Context>[],
  ) {
    for (const definition of definitions) this.register(definition);
  }

  readonly register = <P extends ParameterSet>(definition: Definition<Product, Context, P>): void => {
    const { name } = definition;
    if (!/^[a-z\d][a-z\d-]*$/.test(name))
      throw badOption(`a ${this.kind} is named in lower-case letters, digits and hyphens, not ${JSON.stringify(name)}`);
    if (this.definitions.has(name)) throw badOption(`the ${this.kind} "${name}" already exists`);
    this.definitions.set(name, definition as unknown as Definition<Product, Context>);
  };

  has(text: string): boolean {
    return this.definitions.has(text.split(':')[0].trim().toLowerCase());
  }

  choose(text: string): Choice<Product, Context> {
    const [typedName, ...settings] = text.split(':').map((part) => part.trim());
    const definition = this.definitions.get(typedName.toLowerCase());
    if (!definition) {
      const advice = suggest(typedName, [...this.definitions.keys()]);
      throw new InputError('ROAMCACHE_UNKNOWN_NAME', `unknown ${this.kind} ${JSON.stringify(typedName)}; ${advice}`);
    }
    const values = readSettings(definition.name, definition.parameters ?? {}, settings);
    return {
      name: definition.name,
      label: [definition.name, ...settings].join(':'),
      create: (context) => definition.create(context, values as ParameterValues<ParameterSet>),
    };
  }

  describe(): Description[] {
    return [...this.definitions.values()].map(({ name, summary, credit, parameters = {} }) => ({
      name,
      summary,
      credit,
      parameters: Object.entries(parameters).map(([key, parameter]) => ({ name: key, ...parameter })),
    }));
  }
}

function readSettings(owner: string, parameters: ParameterSet, settings: string[]): Record<string, number | string> {
  const values = Object.fromEntries(Object.entries(parameters).map(([key, parameter]) => [key, parameter.default]));
  for (const setting of settings) {
    const [key, text, ...extra] = setting.split('=');
    if (!text || extra.length > 0) throw badOption(`write a parameter as ${owner}:name=value, not "${setting}"`);
    if (!Object.hasOwn(parameters, key)) {
      throw badOption(`${owner} has no parameter "${key}"; ${suggest(key, Object.keys(parameters))}`);
    }
    values[key] = readValue(`${owner}:${key}`, parameters[key], text);
  }
  return values;
}

function readValue(what: string, parameter: NumberParameter | TextParameter, text: string): number | string {
  if (!('min' in parameter)) {
    if (!parameter.choices || parameter.choices.includes(text)) return text;
    throw badOption(`${what} cannot be "${text}"; ${suggest(text, parameter.choices)}`);
  }
  return parseInRange(what, text, parameter.min, parameter.max, parameter.integer);
}

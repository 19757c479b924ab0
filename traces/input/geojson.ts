import { messageOf } from '../../common/errors.js';
import { type Role, recogniseColumns } from './columns.js';
import { badFile, quote } from './faults.js';
import { LIMITS, limitExceeded } from './limits.js';
import { parseLooseJson } from './loose-json.js';
import { checkDegrees, NO_POSITION, type Reading } from './positions.js';
import type { Source } from './source.js';
import { withoutDebris } from './text.js';

type JsonObject = Record<string, unknown>;

export interface Feature {
  /** From 1. It stands in for a line number, which parsed JSON does not have. */
  number: number;
  /** The geometry's type; empty if there is none. */
  type: string;
  coordinates: unknown;
  properties: JsonObject;
  /** The properties that have a known role, as text. */
  values: Partial<Record<Role, string>>;
}

const parsed = new WeakMap<Source, Promise<Feature[]>>();

export const asObject = (value: unknown): JsonObject =>
  typeof value === 'object' && value !== null ? (value as JsonObject) : {};

export const asArray = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

export const asText = (value: unknown): string =>
  typeof value === 'string' || typeof value === 'number' ? withoutDebris(String(value)).trim() : '';

/** The features of a GeoJSON file; none for any other file. Several formats may ask, and it is parsed once. */
export function featuresOf(source: Source): Promise<Feature[]> {
  let features = parsed.get(source);
  if (!features) {
    const start = source.sample.join('');
    const isGeoJson =
      /^\s*(?:[{[]|\/[/*])/.test(start) && /"(?:features|geometry|coordinates|FeatureCollection)"/.test(start);
    features = isGeoJson ? readFeatures(source) : Promise.resolve([]);
    parsed.set(source, features);
  }
  return features;
}

export function readPosition(coordinates: unknown): Reading {
  if (coordinates === undefined) return NO_POSITION;
  const [longitude, latitude] = asArray(coordinates).map((value) => Number(asText(value) || Number.NaN));
  return checkDegrees(longitude, latitude);
}

async function readFeatures(source: Source): Promise<Feature[]> {
  const { file } = source;
  const document = await readJson(source);
  const root = asObject(document);
  const system = asText(asObject(asObject(root.crs).properties).name);
  if (system && !/(?:CRS84|\b4326)$/.test(system)) {
    throw badFile(`coordinates are in ${quote(system)}; export them as WGS 84 longitude and latitude`, file);
  }
  const items = Array.isArray(document) ? document : 'features' in root ? asArray(root.features) : [root];
  if (items.length === 0) throw badFile('the GeoJSON has no features', file);
  return items.map((item, index) => {
    const feature = asObject(item);
    const geometry = 'coordinates' in feature ? feature : asObject(feature.geometry);
    const properties = { id: feature.id, ...asObject(feature.properties) };
    const texts = Object.values(properties).map(asText);
    const columns = Object.entries(recogniseColumns(Object.keys(properties)));
    const values = Object.fromEntries(columns.map(([role, column]) => [role, texts[column.index]]));
    return { number: index + 1, type: asText(geometry.type), coordinates: geometry.coordinates, properties, values };
  });
}

async function readJson(source: Source): Promise<unknown> {
  const { file } = source;
  let text = '';
  for await (const next of source.texts()) {
    text += next;
    if (text.length > LIMITS.jsonCharacters) {
      throw limitExceeded(`GeoJSON is limited to ${LIMITS.jsonCharacters / 2 ** 20} MiB; split it or use CSV`, {
        file,
      });
    }
  }
  checkNesting(text, file);
  try {
    return parseLooseJson(text);
  } catch (error) {
    const position = /position (\d+)/.exec(messageOf(error));
    const cause = `not valid JSON: ${messageOf(error).replace(/\s+/g, ' ')}`;
    throw badFile(cause, file, position ? lineAt(text, Number(position[1])) : undefined);
  }
}

function checkNesting(text: string, file: string): void {
  let depth = 0;
  let inString = false;
  for (let i = 0; i < text.length; i++) {
    const character = text[i];
    if (character === '"') inString = !inString;
    else if (inString) i += character === '\\' ? 1 : 0;
    else if (character === '}' || character === ']') depth--;
    else if ((character === '{' || character === '[') && ++depth > LIMITS.nesting) {
      throw limitExceeded(`JSON is nested more than ${LIMITS.nesting} deep`, { file, line: lineAt(text, i) });
    }
  }
}

function lineAt(text: string, position: number): number {
  let line = 1;
  for (let i = 0; i < position; i++) if (text[i] === '\n') line++;
  return line;
}

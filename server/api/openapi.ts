import { z } from 'zod';
import type { Route } from './route.js';

function jsonSchema(schema: z.ZodType, io: 'input' | 'output') {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, { io });
  return rest;
}

function parametersOf(schema: z.ZodType | undefined, place: 'path' | 'query') {
  const { properties = {}, required = [] } = schema ? jsonSchema(schema, 'input') : {};
  return Object.entries(properties).map(([name, property]) => ({
    name,
    in: place,
    required: required.includes(name),
    schema: property,
  }));
}

function operationOf(route: Route) {
  const { summary, roles, body, upload, result, resultType = 'application/json', status = 200 } = route;
  const content = upload
    ? Object.fromEntries(upload.map((type) => [type, {}]))
    : body && { 'application/json': { schema: jsonSchema(body, 'input') } };
  return {
    summary,
    description: roles === 'anyone' ? 'Needs no token.' : `Roles: ${['admin', ...roles].join(', ')}.`,
    security: roles === 'anyone' ? [] : [{ token: [] }],
    parameters: [...parametersOf(route.params, 'path'), ...parametersOf(route.query, 'query')],
    ...(content && { requestBody: { required: true, content } }),
    responses: {
      [status]: { description: 'Done', content: { [resultType]: { schema: jsonSchema(result, 'output') } } },
      default: { $ref: '#/components/responses/Refusal' },
    },
  };
}

export function openApiDocument(routes: readonly Route[]): Record<string, unknown> {
  const paths: Record<string, Record<string, object>> = {};
  for (const route of routes) paths[route.path] = { ...paths[route.path], [route.method]: operationOf(route) };
  const refusal = { 'application/json': { schema: jsonSchema(z.object({ error: z.string() }), 'output') } };
  return {
    openapi: '3.1.0',
    info: { title: 'roamcache server', version: '1' },
    paths,
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
      responses: { Refusal: { description: 'The request was refused, for the cause given', content: refusal } },
    },
  };
}

import { mkdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../support/scratch.js';
import { cacheBefore, until } from './support/edge.js';
import { files, reply } from './support/origin.js';
import { campus } from './support/scripted-server.js';

const newLog = () => join(scratchFolder(), 'access.jsonl');
const linesIn = (file) =>
  readFileSync(file, 'utf8')
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
const pathsIn = (file) => linesIn(file).map(({ url }) => new URL(url).pathname);

describe('the access log', () => {
  it('has a line for each request, with no address or credential', async () => {
    const accessLog = newLog();
    const site = (request, response) =>
      (request.url === '/own' ? reply({ 'cache-control': 'private' }, 200, 'mine') : files(1000))(request, response);
    const { edges, origin, object } = await campus(site, 1, { accessLog, privateQuery: ['sig'] });
    const [edge] = edges;
    edge.push([object('/pushed')]);
    await until(() => expect(edge.totals().pushedBytes).toBe(1000));
    for (const path of ['/a?sig=secret', '/a?sig=secret', '/pushed', '/own']) await edge.get(path);
    await edge.get('/a?sig=secret&CMCD=sid%3D%22walker%22', { range: 'bytes=0-9' });
    await edge.get('/own', {}, { method: 'POST' });
    await edge.close();
    const lines = linesIn(accessLog);
    expect(Object.keys(lines[0]).join()).toBe('time,edge,client,method,url,status,bytes,cache,ms');
    expect(lines[0]).toMatchObject({
      edge: 'edge-0',
      time: new Date(lines[0].time).toISOString(),
      ms: expect.any(Number),
    });
    expect(lines.map(({ method, url, status, bytes, cache }) => [method, url, status, bytes, cache])).toEqual([
      ['GET', `${origin.url}/a`, 200, 1000, 'miss'],
      ['GET', `${origin.url}/a`, 200, 1000, 'hit'],
      ['GET', `${origin.url}/pushed`, 200, 1000, 'prefetched'],
      ['GET', `${origin.url}/own`, 200, 4, 'pass'],
      ['GET', `${origin.url}/a`, 206, 10, 'hit'],
      ['POST', `${origin.url}/own`, 200, 4, 'pass'],
    ]);
    expect(lines.map(({ client }) => client === lines[0].client)).toEqual([true, true, true, true, false, true]);
    for (const { client } of lines) expect(client).toMatch(/^[\da-f]{16}$/);
  });

  it("gives a client one pseudonym at a server's edges, and another elsewhere", async () => {
    const accessLog = newLog();
    const { edges } = await campus(files(1), 2, { accessLog });
    for (const edge of [...edges, (await cacheBefore(files(1), { accessLog })).edge]) {
      await edge.get('/a');
      await edge.close();
    }
    const [first, second, elsewhere] = linesIn(accessLog).map(({ client }) => client);
    expect([second === first, elsewhere === first]).toEqual([true, false]);
  });

  it('follows a rotation', async () => {
    const accessLog = newLog();
    const { edge } = await cacheBefore(files(1), { accessLog });
    await edge.get('/before');
    await until(() => expect(linesIn(accessLog)).toHaveLength(1));
    renameSync(accessLog, `${accessLog}.1`);
    await edge.get('/after');
    await edge.close();
    expect([pathsIn(`${accessLog}.1`), pathsIn(accessLog)]).toEqual([['/before'], ['/after']]);
  });

  it('holds a bounded amount while it cannot write, and counts the rest', async () => {
    const accessLog = newLog();
    const { edge } = await cacheBefore(files(1), { accessLog });
    rmSync(dirname(accessLog), { recursive: true });
    for (let count = 0; count < 280; count++) await edge.get(`/${'x'.repeat(30_000)}`);
    await until(() => expect(edge.logs.join()).toContain('the access log cannot be written'));
    mkdirSync(dirname(accessLog));
    await edge.close();
    const dropped = edge.logs.map((line) => JSON.parse(line).lines).find(Boolean);
    expect(dropped).toBeGreaterThan(0);
    expect(linesIn(accessLog).length + dropped).toBe(280);
  });

  it('is refused at the start where it cannot be made', async () => {
    const accessLog = join(scratchFolder(), 'absent', 'access.jsonl');
    await expect(cacheBefore(files(1), { accessLog })).rejects.toThrow(
      /access.jsonl: the access log cannot be written/,
    );
  });
});

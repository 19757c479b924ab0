import { describe, expect, it } from 'vitest';
import { ServerRota } from '../../edge-agent/server-rota.js';
import { startEdge, until } from './support/edge.js';
import { files, startOrigin } from './support/origin.js';
import { startScriptedServer } from './support/scripted-server.js';

async function agentOfTwoServers() {
  const origin = await startOrigin(files(10));
  const servers = [await startScriptedServer(), await startScriptedServer()];
  const edge = await startEdge({
    origins: [origin.url],
    server: servers.map(({ url }) => url).join(', '),
    edge: 'hall',
  });
  const [first, second] = servers[0].agents.has('hall') ? servers : servers.toReversed();
  return { edge, first, second };
}

describe('with several servers', () => {
  it.each([
    ['dies', (server) => server.stop()],
    ['refuses to store', (server) => server.agents.get('hall').socket.conn.close(true)],
    ['turns it out', (server) => server.agents.get('hall').socket.disconnect(true)],
  ])('an agent whose server %s sends the next what was not acknowledged', async (_, fail) => {
    const { edge, first, second } = await agentOfTwoServers();
    const { socket, hello, batches } = first.agents.get('hall');
    const clientsIn = (some) => some.flatMap(({ requests }) => requests.map(({ client }) => client));
    await edge.get('/a', { 'cmcd-session': 'sid="stored"' });
    await until(() => expect(clientsIn(batches)).toEqual(['stored']));
    const unanswered = [];
    socket.removeAllListeners('report').on('report', (batch) => unanswered.push(batch));
    await edge.get('/a', { 'cmcd-session': 'sid="lost"' });
    await until(() => expect(clientsIn(unanswered)).toEqual(['lost']));
    // Shows that the acknowledgements before it have arrived.
    await socket.emitWithAck('inspect');
    fail(first);
    await until(() => expect(clientsIn(second.agents.get('hall').batches)).toEqual(['lost']));
    const moved = second.agents.get('hall');
    expect([moved.hello.run, moved.batches[0].sequence]).toEqual([hello.run, unanswered[0].sequence]);
  });

  const urls = ['http://127.0.0.1:1', 'http://127.0.0.1:2', 'http://127.0.0.1:3'];

  it('agents spread over them, and over the rest when one fails', () => {
    const rotas = Array.from({ length: 300 }, (_, number) => new ServerRota(urls, `edge-${number}`));
    const at = (url) => rotas.filter(({ current }) => current === url);
    for (const url of urls) expect(at(url).length).toBeGreaterThan(75);
    for (const rota of at(urls[0])) rota.failed(false);
    for (const url of urls.slice(1)) expect(at(url).length).toBeGreaterThan(125);
  });

  it('an agent tries each at once, and waits only when all have failed', () => {
    const rota = new ServerRota(urls, 'hall');
    const tries = urls.map(() => ({ url: rota.current, waits: rota.failed(true) > 0 }));
    expect(tries.map(({ url }) => url).sort()).toEqual(urls);
    expect(tries.map(({ waits }) => waits)).toEqual([false, false, true]);
  });
});

import { describe, expect, it } from 'vitest';
import { InputError } from '../../common/errors.js';
import { startEdge } from './support/edge.js';
import { FRESH, reply, startOrigin } from './support/origin.js';
import { campus } from './support/scripted-server.js';

describe('options', () => {
  it.each([
    [() => ({ origins: [] }), /at least one origin/],
    [() => ({ origins: ['media.test'] }), /http:\/\/HOST/],
    [(url) => ({ origins: [`${url}/videos`] }), /no path/],
    [(url) => ({ origins: [url.replace('//', '//user:secret@')] }), /^(?!.*secret).*password/],
    [(url) => ({ origins: [`media.test:80=${url}`] }), /no scheme or port/],
    [(url) => ({ origins: [url, url.replace('http', 'https')] }), /two origins would answer/],
    [() => ({ listen: 'nowhere' }), /HOST:PORT/],
    [(url) => ({ listen: '0.0.0.0:0', server: url }), /--advertise/],
    [() => ({ server: 'server' }), /the server is http/],
    [() => ({ edge: '' }), /edge's name/],
    [() => ({ cacheSize: '1000' }), /needs a unit/],
    [() => ({ cacheSize: '-1GB' }), /above zero/],
    [() => ({ memorySize: '1GB' }), /goes with --data/],
    [() => ({ maxObjectSize: '1GB' }), /1MiB to 256MiB/],
    [() => ({ strategy: 'cachepup' }), /unknown strategy/],
    [() => ({ strategy: 'hash-routing' }), /only in a replay/],
    [() => ({ eviction: 'belady' }), /only in a replay/],
    [() => ({ tlsCert: 'cert.pem' }), /both/],
    [() => ({ tlsCert: 'missing.pem', tlsKey: 'missing.pem' }), /missing.pem: no such file/],
    [() => ({ realTime: ['live'] }), /--real-time takes/],
    [() => ({ prefetchRate: 'fast' }), /a rate such as/],
    [() => ({ prefetchHeaders: ['Origin'] }), /Name: value/],
    [() => ({ prefetchHeaders: ['Cookie: a=1'] }), /cannot set Cookie/],
    [() => ({ originTimeout: '0' }), /above zero/],
  ])('refuses bad option %# and says why', async (options, cause) => {
    const { url } = await startOrigin(reply({}));
    const error = await startEdge({ origins: [url], ...options(url) }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(cause);
  });

  it("keep live objects without waiting for admission, on the operator's word before the player's", async () => {
    const options = { strategy: 'reactive:admission=none', realTime: ['/tv/'], onDemand: ['/tv/archive/'] };
    const [edge] = (await campus(reply(FRESH), 1, options)).edges;
    const isKept = async (path, headers) => {
      await edge.get(path, headers);
      return (await edge.get(path)).cache.includes('hit');
    };
    const live = { 'cmcd-session': 'st=l' };
    const kept = [isKept('/tv/1.ts'), isKept('/1.ts', live), isKept('/tv/archive/1.ts', live), isKept('/2.ts')];
    expect(await Promise.all(kept)).toEqual([true, true, false, false]);
  });
});

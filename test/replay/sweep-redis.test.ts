import { writeFileSync } from 'node:fs';
import { Queue } from 'bullmq';
import { expect, onTestFinished, test } from 'vitest';
import { connectRedis } from '../../common/redis.js';
import { QUEUE } from '../../replay/sweep/queue.js';
import { sweep } from '../../replay/sweep/sweep.js';
import { runCli, startCli } from '../support/cli.js';
import { describeWith } from '../support/needs.js';
import { startRedis } from '../support/redis.js';
import { scratchFile } from '../support/scratch.js';

const until = (read) => expect.poll(read, { timeout: 90_000, interval: 20 });
const startWorker = (url, ...more) => startCli(['worker', '--redis', url, '--jobs', 1, ...more]);

async function queueOf(url) {
  const connection = await connectRedis(url, { maxRetriesPerRequest: null });
  onTestFinished(() => connection.disconnect());
  return new Queue(QUEUE, { connection }).on('error', () => {});
}

/** A sweep that ends with the test, and what it has said so far. */
function startSweep(scenario, redis) {
  const [notices, stop] = [[], new AbortController()];
  const done = sweep(scenario, { redis, signal: stop.signal, onNotice: (notice) => notices.push(notice) });
  const ended = done.catch(() => {});
  onTestFinished(() => {
    stop.abort();
    return ended;
  });
  return { done, said: () => notices.join('\n') };
}

describeWith({ programs: ['redis-server'] }, 'sweeps over Redis', () => {
  test('a worker is killed in mid-run, and the results are the same', async () => {
    const { url } = await startRedis();
    const scenario = { workload: 'zipf:requests=2000', topology: 'line', eviction: 'lru,belady', repeat: 3 };
    const { done, said } = startSweep(scenario, url);
    await until(said).toContain('no worker is connected');

    // Threads whose start never ends, so that the run is certain to be under way.
    const hang =
      "import{isMainThread}from'node:worker_threads';if(!isMainThread)await new Promise(()=>setInterval(()=>{},1e3))";
    const victim = startCli(['worker', '--redis', url, '--jobs', 1, '--lease', '2s'], {
      nodeFlags: ['--import', `data:text/javascript,${hang}`],
    });
    await until(() => victim.output.stderr).toContain('playing run');
    victim.child.kill('SIGKILL');
    const [, lostRun] = /playing run (\S+)/.exec((await victim.finished).stderr);

    const survivor = startWorker(url, '--lease', '4s');
    const report = await done;
    expect(report).toEqual(await sweep(scenario));
    expect([report.results.length, report.failures.length]).toEqual([3, 3]);
    survivor.child.kill('SIGTERM');
    expect(await survivor.finished).toMatchObject({
      code: 0,
      stderr: expect.stringContaining(`playing run ${lostRun}`),
    });
    expect(await (await queueOf(url)).getJobCountByTypes('waiting', 'active', 'completed', 'failed')).toBe(0);
  });

  test('a sweep outlasts a Redis that forgets everything', async () => {
    const redis = await startRedis(['--appendonly', 'no']);
    const scenario = { workload: 'zipf:requests=100', seed: [1, 2] };
    const { done, said } = startSweep(scenario, redis.url);
    await until(said).toContain('no worker is connected');
    await redis.restart();
    startWorker(redis.url);
    expect(await done).toEqual(await sweep(scenario));
    expect(said()).toContain('lost Redis');
  });

  test('a worker with other input, or of another version, says so', async () => {
    const { url } = await startRedis();
    const requests = scratchFile('keys.txt', '1\n1\n');
    const { done, said } = startSweep({ requests }, url);
    await until(said).toContain('no worker is connected');
    writeFileSync(requests, '1\n2\n');
    const worker = startWorker(url);
    await expect(done).rejects.toThrow(
      /worker \S+ cannot play this sweep: its input differs: \S+keys.txt has other content/,
    );

    await (await queueOf(url)).add('run', { version: '0.0.1' });
    await until(() => worker.output.stderr).toMatch(
      /keys.txt has other content.*it runs roamcache \S+, and the sweep 0\.0\.1/s,
    );
  });

  test('an interrupted sweep takes its runs out of the queue', async () => {
    const { url } = await startRedis();
    const queue = await queueOf(url);
    const { child, finished } = startCli(['replay', '--repeat', 4, '--redis', url]);
    await until(() => queue.getWaitingCount()).toBe(4);
    child.kill('SIGINT');
    expect([(await finished).code, await queue.getWaitingCount()]).toEqual([130, 0]);
  });

  test('a wrong password and an absent Redis are told in one line, without the password', async () => {
    const redis = await startRedis(['--requirepass', 'right']);
    async function expectRefusal(command, cause) {
      const { code, stdout, stderr } = await runCli([command, '--redis', redis.url.replace('//', '//:s3cret@')]);
      expect([code, stdout, stderr.trimEnd().split('\n')]).toEqual([2, '', [expect.stringMatching(cause)]]);
      expect(stderr).not.toContain('s3cret');
    }
    await expectRefusal('worker', /Redis at 127.0.0.1:\d+ cannot be used: .*password/);
    await redis.kill();
    await expectRefusal('replay', /Redis at 127.0.0.1:\d+ cannot be used/);
  });
});

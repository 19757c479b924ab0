import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { listen } from '../../common/listen.js';
import { readAccessPoints } from '../../traces/access-points.js';
import { connectAgent } from '../server/harness.js';
import { describeWith } from '../support/needs.js';
import { scratchFile } from '../support/scratch.js';
import { startEdges, viewer } from '../system/pilot.js';
import {
  button,
  dashboardServer,
  eventually,
  HOSTILE,
  region,
  ringWalks,
  savedCsv,
  signedIn,
  textOf,
  withChromium,
} from './support.js';

const IMAGE = '<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>';

describeWith({ programs: ['chromium'] }, 'the other pages, in Chromium', () => {
  const open = withChromium();

  test('a viewer signs in, sees shadow mode and a silent source but no controls, and is out once revoked', async () => {
    const clock = { now: Date.now() / 1000 };
    const server = await dashboardServer({ shadow: true, now: () => clock.now });
    await server.walk('phone', ['hall']);
    clock.now += 1200;
    const { id, token } = await server.token('viewer');
    const page = await open(server.url, { colorScheme: 'dark', tolerated: /status of 401/ });
    const signIn = async (text) => {
      await page.getByLabel('Token').fill(text);
      await page.keyboard.press('Enter');
    };
    await signIn('wrong');
    await textOf(page.getByRole('alert')).toContain('The token is wrong');
    await signIn(token);
    await textOf(page.locator('.banner')).toMatch(
      /^Shadow mode: nothing is prefetched.*\n1 event source silent: api for 20 min$/,
    );
    await textOf(region(page, 'Would-be overhead')).toContain('Budget 1.00×');
    expect(await button(page, 'Change the budget').count()).toBe(0);

    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const dark = await background();
    await button(page, 'Light theme').click();
    await page.reload();
    await button(page, 'Dark theme').waitFor();
    await region(page, 'Campus').waitFor();
    expect(await background()).not.toBe(dark);
    await server.api('delete', `tokens/${id}`);
    await textOf(page.getByRole('alert')).toMatch(/no longer valid|has been revoked/);
  });

  test("an admin sees a real agent's store, purges it, changes the budget, and sees it go offline", async () => {
    const server = await dashboardServer({ strategy: 'roam:admission=lce' });
    const { agents } = await startEdges(server.url, ['hall'], () => ({ strategy: 'roam:admission=lce' }));
    const play = () => viewer('film').play(agents.hall);
    await eventually(play).toContain('hit');
    await server.walk('phone', ['hall', 'lab']);
    // The page may be asking the agent for its store as it stops.
    const page = await open(signedIn(server), { tolerated: /status of 409/ });
    await page.getByRole('link', { name: 'Edges' }).click();
    await page.getByRole('link', { name: 'hall' }).click();
    await textOf(region(page, 'Store')).toMatch(/Regular part8.19 kB of.*1 objectMobile part/);
    await textOf(region(page, 'Neighbours')).toMatch(/lab\d+%/);
    await region(page, 'Top objects').getByRole('row', { name: '/film/0.m4s' }).getByRole('button').click();
    await button(page.getByRole('dialog'), 'Purge').click();
    await textOf(page.getByRole('dialog')).toContain('Dropped 1 stored response at 1 edge');
    await button(page, 'Close').click();
    expect(await play()).not.toContain('hit');

    await button(page, 'Change the budget').click();
    await page.getByRole('spinbutton').fill('0.25');
    await button(page, 'Set budget').click();
    await textOf(page.getByRole('dialog')).toContain('The budget is now 0.25×');
    expect(server.statistics().budget).toBe(0.25);
    await agents.hall.close();
    await textOf(page.locator('.banner')).toBe('1 agent offline: hall');
    await textOf(region(page, 'Store')).toContain('Its agent is offline');
  });

  test("an edge's and an object's names stay text on the map, in tables and in a CSV", async () => {
    const server = await dashboardServer();
    // A real agent would percent-encode the object's name.
    const { socket } = await connectAgent(server.url, HOSTILE);
    const part = { objects: 1, bytes: 1, capacity: 2 };
    const detail = { uptimeSeconds: 1, residentBytes: 1, disk: 'failed', regular: part, mobile: part };
    socket.on('inspect', (answer) => answer({ ...detail, topObjects: [{ url: HOSTILE, bytes: 1, hits: 1 }] }));
    const page = await open(signedIn(server));
    const map = page.getByRole('application');
    // The only edge is drawn near the middle, so the pointer feels for it there.
    let [tries, tip] = [0, undefined];
    await eventually(async () => {
      const { width, height } = await map.boundingBox();
      await map.hover({ position: { x: width / 2 - 15 + 10 * ((tries++ >> 1) % 4), y: height / 2 } });
      [tip] = await page
        .locator('.tip')
        .evaluateAll((tips) =>
          tips.map((one) => ({ name: one.firstChild.textContent, ...one.getBoundingClientRect().toJSON() })),
        );
      return tip?.name;
    }).toBe(HOSTILE);
    await page.mouse.click(tip.x + tip.width / 2, tip.bottom + 14);
    await textOf(region(page, 'Top objects').locator('code')).toBe(HOSTILE);
    await textOf(page.locator('h1')).toBe(`Edges / ${HOSTILE}`);
    expect(await page.locator('main img').count()).toBe(0);

    await server.walk('phone', ['=SUM(A1)']);
    await page.getByRole('navigation').getByRole('link', { name: 'Edges' }).click();
    await textOf(region(page, 'All edges').getByRole('link')).toBe(`${HOSTILE}\n=SUM(A1)`);
    expect(await savedCsv(page)).toContain("\n'=SUM(A1),absent,1,");
  });

  test('a site in degrees lies on the right tiles, over its floor plan', async () => {
    const asked = [];
    const tiles = createServer((request, response) => {
      asked.push(request.url);
      response.setHeader('content-type', 'image/svg+xml').end(IMAGE);
    });
    const otherOrigin = `http://${await listen(tiles, { host: '127.0.0.1', port: 0 })}`;
    onTestFinished(() => void tiles.close().closeAllConnections());
    const server = await dashboardServer({
      accessPoints: await readAccessPoints(
        scratchFile('aps.csv', 'ap,lat,lon\nhall,59.349,18.069\nlab,59.351,18.071\n'),
      ),
      tiles: `${otherOrigin}/{z}/{x}/{y}.svg Drawn by ${HOSTILE}`,
      floorPlan: `${scratchFile('plan.svg', IMAGE)}@-100,-100,100,100`,
    });
    const page = await open(signedIn(server), { otherOrigin });
    await textOf(page.locator('.credit')).toBe(`Drawn by ${HOSTILE}`);
    await eventually(() => page.getByAltText('Floor plan').evaluate((image) => image.naturalWidth)).toBe(256);
    const holdsSite = (path) => {
      const [zoom, x, y] = path.match(/\d+/g).map(Number);
      const [east, south] = [(18.07 + 180) / 360, (1 - Math.asinh(Math.tan((59.35 * Math.PI) / 180)) / Math.PI) / 2];
      return zoom >= 15 && x === Math.floor(east * 2 ** zoom) && y === Math.floor(south * 2 ** zoom);
    };
    await eventually(() => asked.some(holdsSite)).toBe(true);
  });

  test('an uploaded trace plays with two strategies side by side, pauses, and changes speed', async () => {
    const server = await dashboardServer();
    const page = await open(signedIn(server), { reducedMotion: 'reduce' });
    await page.getByRole('link', { name: 'Replay' }).click();
    await page.getByRole('combobox', { name: 'Trace' }).selectOption('Upload my own…');
    const trace = ringWalks((place) => (place === 0 ? HOSTILE : `ap${place}`));
    await page.getByLabel('Trace files').setInputFiles(scratchFile('=walks.csv', trace));
    await page.getByRole('combobox', { name: 'Strategy B' }).selectOption('cachepop');
    await page.getByLabel('Parameters of A').fill('budget=lots');
    await button(page, 'Start the replay').click();
    await textOf(page.getByRole('alert')).toContain('must be a number from 0 to 100');

    await page.getByLabel('Parameters of A').fill('budget=2');
    await button(page, 'Start the replay').click();
    await button(page, 'Pause').click();
    await button(page, '3,600×').click();
    await button(page, 'Play').click();
    await button(page, 'Finished').waitFor();
    await textOf(region(page, 'A · roam:budget=2')).toMatch(/116 handoversSeamless[5-9]\d\.\d%Overhead[01]\.\d\d×/);
    await textOf(region(page, 'B · cachepop')).toContain('116 handoversSeamless0.0%Overhead0.00×');
    expect(await savedCsv(page)).toContain("\n'=walks.csv,false,");
    expect(server.statistics().handovers).toBe(0);
  });
});

import { expect, test } from 'vitest';
import { describeWith } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { freePort, playUntilWarm, startEdges, viewer } from '../system/pilot.js';
import {
  button,
  dashboardServer,
  eventually,
  HOSTILE,
  region,
  savedCsv,
  signedIn,
  textOf,
  ways,
  withChromium,
} from './support.js';

describeWith({ programs: ['chromium'] }, 'the live page, in Chromium', () => {
  const open = withChromium();

  test('shows the handovers of a client that plays through real agents, and explains each', async () => {
    // A clock that stands still lets no stream lapse, however slow the machine.
    const now = Date.now() / 1000;
    const server = await dashboardServer({ now: () => now, strategy: 'ng-cachepop:k=1' });
    const { agents } = await startEdges(server.url, ['hall', 'lab', 'yard']);
    const page = await open(signedIn(server));
    await textOf(region(page, 'Handovers')).toContain('No handovers yet');
    expect(page.url()).toBe(`${server.url}/`);

    await server.walk('pioneer', ['hall', 'lab']);
    await textOf(page.locator('.feed li')).toMatch(/^hall → labNot playing/);
    const player = viewer('film', { sid: 'phone' });
    await server.walk('phone', ['hall']);
    await playUntilWarm(player, agents.hall, agents.lab);
    await server.walk('phone', ['lab']);
    await textOf(page.locator('.feed li').first()).toMatch(/^hall → labSeamless.*predicted 1st/);
    await server.walk('phone', ['yard']);
    await textOf(page.locator('.feed li').first()).toMatch(/^lab → yardCold.*not predicted/);
    await textOf(region(page, 'Seamless handovers')).toContain('50.0%1 of 2');

    const explanation = region(page, 'This handover');
    await page.locator('.feed li button').nth(1).click();
    await textOf(explanation).toContain('pushed to the new edge, and was there in time');
    await textOf(explanation.getByRole('listitem')).toBe('labwent hereprefetched100.0%');
    await textOf(explanation).toContain(`${player.nextPath}Prefetched tolab`);
    for (const key of ['Escape', 'ArrowUp', 'Enter']) {
      await eventually(() => page.locator(key === 'Escape' ? '.explanation :focus' : '.feed li :focus').count()).toBe(
        1,
      );
      await page.keyboard.press(key);
    }
    await textOf(explanation).toContain('ColdThe new edge was not among the predictions');
    await textOf(explanation.getByRole('listitem')).toMatch(/^hall\D*100.0%$/);
  });

  test('says when the server is away, and recovers without a reload', async () => {
    const options = { listen: `127.0.0.1:${await freePort()}`, data: scratchFolder() };
    const first = await dashboardServer(options);
    // Chromium itself logs each connection that fails.
    const page = await open(signedIn(first), {
      tolerated: /^WebSocket connection to|^Failed to load resource: net::ERR_/,
    });
    await first.walk('phone', ['hall', 'lab']);
    await textOf(ways(page)).toBe('hall → lab');
    await first.close();
    await textOf(page.getByRole('status')).toBe('Reconnecting…');
    await textOf(page.locator('main')).toContain('No connection to the server since');

    await (await dashboardServer(options)).walk('phone', ['yard']);
    await textOf(ways(page)).toBe('lab → yard\nhall → lab');
    await textOf(page.getByRole('status')).toBe('Connected');
  });

  test('filters and pauses the feed, and keeps names as text there and in its CSV', async () => {
    const server = await dashboardServer();
    await server.walk('phone', ['hall', HOSTILE, '=1+1']);
    const page = await open(signedIn(server));
    await textOf(ways(page)).toBe(`${HOSTILE} → =1+1\nhall → ${HOSTILE}`);
    expect(await savedCsv(page)).toContain(`,${HOSTILE},'=1+1,`);

    await page.keyboard.press('p');
    await button(page, 'Resume').waitFor();
    await server.walk('phone', ['yard']);
    await textOf(region(page, 'Campus')).toContain('4 edges');
    expect(await ways(page).count()).toBe(2);
    await button(page, 'Resume').click();
    await eventually(() => ways(page).count()).toBe(3);

    await page.keyboard.press('/');
    await page.keyboard.insertText('HALL');
    await textOf(ways(page)).toBe(`hall → ${HOSTILE}`);
    await page.getByLabel('Outcome').selectOption('cold');
    await textOf(region(page, 'Handovers')).toContain('Nothing matches');
    await page.getByLabel('Outcome').selectOption('idle');
    await ways(page).click();
    await textOf(region(page, 'This handover')).toContain(`hall → ${HOSTILE}`);
    expect(await page.locator('main img').count()).toBe(0);
  });

  test('stays small under a flood among 1,123 access points, and fits a phone', async () => {
    const accessPoints = Array.from({ length: 1123 }, (_, id) => ({
      name: `Building${id % 49}-AP${id}`,
      position: { x: 90 * (id % 7), y: 90 * Math.floor((id % 49) / 7) },
    }));
    const server = await dashboardServer({ accessPoints, strategy: 'ng-cachepop' });
    const page = await open(signedIn(server), { viewport: { width: 375, height: 700 }, reducedMotion: 'reduce' });

    for (let round = 1; round <= 3; round++) {
      const names = Array.from({ length: 1000 }, (_, step) => accessPoints[(round * step) % 1123].name);
      await server.walk(`phone${round}`, names);
      await textOf(ways(page).first()).toBe(names.slice(-2).join(' → '));
      expect(await ways(page).count()).toBe(50);
      expect(await page.locator('*').count()).toBeLessThan(800);
    }

    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
    await page.getByRole('link', { name: 'Edges' }).click();
    await textOf(region(page, 'All edges')).toContain('the first 100 of 1,123');
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
  });
});

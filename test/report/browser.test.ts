import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../players/support/players.js';
import { describeWith, findProgram } from '../support/needs.js';
import { associationFile, tour } from '../support/traces.js';
import { reportOn } from './support.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const FORMULA = '=1+2';

describeWith({ programs: ['chromium'] }, 'the report in Chromium', () => {
  let browser = null;
  beforeAll(async () => {
    browser = await launchChromium(findProgram('chromium'));
    return () => browser.close();
  });

  async function open(file, options = {}) {
    const page = await browser.newPage(options);
    onTestFinished(() => page.close());
    page.setDefaultTimeout(90_000);
    const [address, surprises] = [pathToFileURL(file).href, []];
    page.on('request', (request) => {
      if (request.url() !== address && !request.url().startsWith('data:')) surprises.push(request.url());
    });
    page.on('console', (message) => surprises.push(message.text()));
    page.on('pageerror', (error) => surprises.push(error.message));
    await page.goto(address);
    async function save(name) {
      const [download] = await Promise.all([page.waitForEvent('download'), page.click(`a[download="${name}"]`)]);
      expect(download.suggestedFilename()).toBe(name);
      return readFileSync(await download.path(), 'utf8');
    }
    return { page, surprises, save, texts: (selector) => page.locator(selector).allTextContents() };
  }

  test('with mobility: names stay text, charts and tables save, and nothing is fetched', async () => {
    const mobility = associationFile(tour('a', [MARKUP, FORMULA, 'Café & "Bar"'], { laps: 3, stay: 30 }));
    const { file, report } = await reportOn({
      mobility,
      description: `</title>\u0007${MARKUP}`,
      strategy: 'roam,oracle',
    });
    // Without the page's own policy, which would hide a name that had become markup.
    const { page, surprises, save, texts } = await open(file, { bypassCSP: true });

    expect(await texts('figure svg > title')).toEqual([
      'Seamless against overhead',
      'Hit ratio against cache size',
      'Seamless against cache size',
      'Delay of the first request after a handover',
      'Delay of all requests',
      'Neighbour graph',
    ]);
    expect(await page.locator('img, script').count()).toBe(0);
    expect(await texts('#neighbours td')).toEqual(expect.arrayContaining([MARKUP, FORMULA]));
    expect((await texts('#curves .aside'))[0]).toContain('7 extra runs were played');
    expect(await page.locator('#seamless-against-overhead .series path > title').count()).toBe(6);

    const handovers = await save('handovers.csv');
    expect(handovers).toContain(`\n'${FORMULA},"Café & ""Bar""",3,`);
    expect(handovers).not.toMatch(/(?:^|,)=/m);
    const [header, row] = (await save('comparison.csv')).split('\n').map((line) => line.split(','));
    expect(Number(row[header.indexOf('overhead')])).toBe(report.results[0].overhead);

    const titlesIn = (svg) => {
      const image = new DOMParser().parseFromString(svg, 'image/svg+xml');
      return [...image.querySelectorAll('parsererror, title')].map((one) => one.textContent.split(':')[0]);
    };
    expect(await page.evaluate(titlesIn, await save('neighbour-graph.svg'))).toEqual([
      'Neighbour graph',
      MARKUP,
      FORMULA,
      'Café & "Bar"',
    ]);
    expect(surprises).toEqual([]);
  });

  test('a sweep with intervals and failures reads without JavaScript, on a phone and in print', async () => {
    const workload = { name: 'zipf', requests: 300, objects: 500, alpha: [0.6, 1] };
    const { file } = await reportOn({
      workload,
      topology: 'line',
      strategy: 'lce,lcd',
      eviction: 'lru,belady',
      repeat: 2,
    });
    const { page, surprises, save, texts } = await open(file, {
      javaScriptEnabled: false,
      viewport: { width: 380, height: 700 },
    });

    expect((await texts('header .caution')).join()).toMatch(/Synthetic input.*8 of 16 runs failed/);
    expect((await texts('#failures td')).join()).toMatch(/and 7 more runs,belady must know/);
    expect((await texts('#comparison td small'))[0]).toMatch(/^±\d/);
    expect(await page.locator('#sweep-workload-alpha .interval').count()).toBe(4);
    expect(await page.locator('#neighbours').count()).toBe(0);
    expect(await save('hit-ratio-against-cache-size.svg')).toMatch(/^<svg xmlns=.*bars: 95% confidence/s);

    const { dashes, overflow } = await page.evaluate(() => ({
      dashes: [...document.querySelectorAll('#delay-distribution .series > path:first-child')].map((line) =>
        line.getAttribute('stroke-dasharray'),
      ),
      overflow: document.documentElement.scrollWidth - innerWidth,
    }));
    expect([new Set(dashes).size, overflow <= 0]).toEqual([2, true]);

    // The width that A4 leaves between its margins.
    await page.setViewportSize({ width: 670, height: 1000 });
    await page.emulateMedia({ media: 'print' });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(670);
    expect(await page.locator('.save:visible').count()).toBe(0);
    expect(surprises).toEqual([]);
  });
});

import { describe, expect, test } from 'vitest';
import { loadConfig } from '../../cli/config/config.js';
import { readScenario } from '../../replay/scenario-file.js';
import { readGraphMl } from '../../replay/topology/graphml.js';
import { readEdgeMap } from '../../traces/edge-map.js';
import { scratchFile } from '../support/scratch.js';

const CONFIG = 'version: 1\nagent:\n  edge: Café\n  origins:\n    - http://127.0.0.1:9000\n';
const valuesOf = async (content) => (await loadConfig(scratchFile('a.yaml', content), [], {})).values;

describe('a file as people save it', () => {
  test.each([
    ['UTF-16 with Windows line ends', Buffer.from(`\ufeff${CONFIG.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['Windows-1252', Buffer.from(CONFIG, 'latin1')],
    ['old Mac line ends', CONFIG.replaceAll('\n', '\r')],
    ['no-break spaces from a web page', CONFIG.replaceAll(' ', '\u00a0').replace('edge:', 'edge\u00a0:')],
    ['its version in quotes', CONFIG.replace('1', '"1"')],
  ])('a config with %s', async (_, content) => {
    expect(await valuesOf(content)).toEqual({
      version: 1,
      agent: { edge: 'Café', origins: ['http://127.0.0.1:9000'] },
    });
  });

  test('a config copied with its Markdown fence', () =>
    expect(valuesOf(`\`\`\`yaml\n${CONFIG}\`\`\`\n`)).rejects.toThrow('a.yaml:1: remove the lines of ```'));

  test('a scenario with its version in quotes, from a web page', async () => {
    const file = scratchFile('a.yaml', 'version: "1"\rseed:\u00a07\r');
    expect(await readScenario(file)).toMatchObject({ seed: 7 });
  });

  test('GraphML with roles in capitals', async () => {
    const node = (id, role) => `<node id="${id}"><data key="r">${role}</data></node>`;
    const graph = `${node('a', 'Edge')}${node('b', 'GATEWAY')}<edge source="a" target="b"/>`;
    const file = scratchFile('a.graphml', `<graphml><key id="r" attr.name="role"/><graph>${graph}</graph></graphml>`);
    expect(await readGraphMl(file)).toMatchObject({ edges: [0], gateway: 1 });
  });

  test.each([
    ['ap,edge\n', 'a.csv: the edge map lists no access point'],
    ['ap,edge\na,library\nb,Library\n', 'a.csv:3: another spelling of the edge "library"'],
    ['ap,edge\na,lab\nb,ｌａｂ\n', 'a.csv:3: another spelling of the edge "lab"'],
  ])('the edge map %j', (text, message) => expect(readEdgeMap(scratchFile('a.csv', text))).rejects.toThrow(message));
});

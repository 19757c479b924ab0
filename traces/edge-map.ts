import { badFile, quote } from './input/faults.js';
import { isMissing } from './input/fields.js';
import { Source } from './input/source.js';
import { eachRow, fieldReader, findTable } from './input/table.js';

/** Reads a table of `ap,edge`. A row that cannot be used is an error, since it would quietly split an edge. */
export function readEdgeMap(file: string): Promise<Map<string, string>> {
  return Source.use(file, async (source) => {
    const table = findTable(source, ({ ap }) => ap !== undefined);
    const edgeColumn = table?.header?.findIndex((name) => /^edge[ _-]?(name|id)?$/i.test(name)) ?? -1;
    if (!table || edgeColumn < 0) throw badFile('an edge map needs the columns ap and edge', file);
    const accessPointOf = fieldReader(table, table.columns.ap);
    const edges = new Map<string, string>();
    const spellings = new Map<string, string>();
    const skip = (reason: string, line: number, text: string) => {
      throw badFile(`${reason}: ${quote(text)}`, file, line);
    };
    await eachRow(table, { skip }, (fields, line) => {
      const [accessPoint, edge] = [accessPointOf(fields), fields[edgeColumn] ?? ''];
      if (isMissing(accessPoint) || isMissing(edge)) skip('no access point or no edge', line, fields.join());
      if ((edges.get(accessPoint) ?? edge) !== edge) skip('listed twice, under different edges', line, accessPoint);
      const folded = edge.normalize('NFKC').toLowerCase();
      const earlier = spellings.get(folded) ?? edge;
      if (earlier !== edge) skip(`another spelling of the edge ${quote(earlier)}`, line, edge);
      spellings.set(folded, edge);
      edges.set(accessPoint, edge);
    });
    if (edges.size === 0) throw badFile('the edge map lists no access point', file);
    return edges;
  });
}

import type { PredictorContext } from '../../predictors/predictor.js';

/** The edges that SCORE treats as one place. A cell goes by the id of its first edge. */
export interface Cells {
  cellOf(edge: number): number;
  edgesOf(cell: number): readonly number[];
}

export const cellPerEdge: Cells = { cellOf: (edge) => edge, edgesOf: (cell) => [cell] };

/** As the places are now. An edge in no building is a cell of its own. */
export function cellPerBuilding({ edgeCount, placeOf }: PredictorContext): Cells {
  const buildings = new Map<string, number[]>();
  const members = Array.from({ length: edgeCount }, (_, edge) => {
    const { group } = placeOf(edge);
    if (group === undefined) return [edge];
    const edges = buildings.get(group) ?? [];
    edges.push(edge);
    buildings.set(group, edges);
    return edges;
  });
  return { cellOf: (edge) => members[edge][0], edgesOf: (cell) => members[cell] };
}

import type { AccessPoint } from '../traces/mobility-trace.js';
import { type EdgeGrouping, SitePlan } from '../traces/site-plan.js';
import type { Edges } from './edges.js';
import type { Database } from './store/database.js';

interface Row {
  name: string;
  x: number | null;
  y: number | null;
  floor: number | null;
  group: string | null;
  projection: string | null;
}

/** The operator's access points and the edges that serve them. An assignment by name comes before the grouping. */
export class Site {
  accessPoints: AccessPoint[] = [];
  onChange = () => {};
  private assignments = new Map<string, string>();
  /** Of the listed access points, since every event asks. */
  private edgeNames = new Map<string, string>();
  private plan = new SitePlan([]);

  constructor(
    private readonly database: Database,
    private readonly edges: Edges,
    private readonly grouping: EdgeGrouping | undefined,
  ) {
    this.load();
  }

  edgeNameOf(accessPoint: string): string {
    return this.edgeNames.get(accessPoint) ?? this.plan.edgeNameOf(accessPoint);
  }

  placeOf(edge: string): AccessPoint {
    return this.plan.placeOf(edge);
  }

  membersOf(edge: string): readonly AccessPoint[] {
    return this.plan.membersOf(edge);
  }

  /** As in replay's campus topology: edges hang from their building's switch, and switches from one gateway. */
  hopsToOrigin(edge: string): number {
    return this.switchOf(edge) === undefined ? 2 : 3;
  }

  hopsBetween(from: string, to: string): number {
    if (from === to) return 0;
    return this.switchOf(from) === this.switchOf(to) ? 2 : this.hopsToOrigin(from) + this.hopsToOrigin(to) - 2;
  }

  replaceAccessPoints(accessPoints: readonly AccessPoint[]): void {
    this.edges.checkRoomFor(this.planFor(accessPoints).edgeNames);
    this.database.write('DELETE FROM access_points');
    for (const { name, position, projection, floor = null, group = null } of accessPoints) {
      const sql = 'INSERT OR REPLACE INTO access_points VALUES (?, ?, ?, ?, ?, ?)';
      this.database.write(
        sql,
        name,
        position?.x ?? null,
        position?.y ?? null,
        floor,
        group,
        projection ? JSON.stringify(projection) : null,
      );
    }
    this.load();
  }

  /** Replaces the access points assigned to an edge by name. */
  assign(edge: string, accessPoints: readonly string[]): void {
    this.edges.named(edge);
    this.database.write('DELETE FROM assignments WHERE edge = ?', edge);
    for (const name of accessPoints)
      this.database.write('INSERT OR REPLACE INTO assignments VALUES (?, ?)', name, edge);
    this.load();
  }

  private switchOf(edge: string): string | undefined {
    const { group } = this.placeOf(edge);
    return group === edge ? undefined : group;
  }

  private planFor(listed: readonly AccessPoint[]): SitePlan {
    const names = new Set(listed.map(({ name }) => name));
    const unlisted = [...this.assignments.keys()].filter((name) => !names.has(name)).map((name) => ({ name }));
    return new SitePlan([...listed, ...unlisted], (one) => this.assignments.get(one.name) ?? this.grouping?.(one));
  }

  private load(): void {
    const { database } = this;
    this.accessPoints = database
      .all<Row>('SELECT * FROM access_points ORDER BY rowid')
      .map(({ name, x, y, floor, group, projection }) => ({
        name,
        position: x === null || y === null ? undefined : { x, y },
        projection: projection === null ? undefined : JSON.parse(projection),
        floor: floor ?? undefined,
        group: group ?? undefined,
      }));
    const assigned = database.all<{ name: string; edge: string }>('SELECT access_point name, edge FROM assignments');
    this.assignments = new Map(assigned.map(({ name, edge }) => [name, edge]));
    this.plan = this.planFor(this.accessPoints);
    this.edgeNames = new Map(this.accessPoints.map(({ name }) => [name, this.plan.edgeNameOf(name)]));
    for (const name of this.plan.edgeNames) this.edges.named(name);
    this.onChange();
  }
}

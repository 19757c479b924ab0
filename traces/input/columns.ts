/** The names that each kind of column goes by, written as `plainName` leaves them. The earlier name wins. */
const NAMES = {
  time: `timestamp datetime time associationtime assoctime eventtime starttime connecttime ts t epoch unixtime
    timeutc timestamputc localtime recordedat start seconds sec`,
  date: 'date day eventdate',
  client: `client clientid clientmac clientmacaddress macaddress mac macaddr device deviceid devicemac station sta
    stamac callingstationid clientname user userid username track trackid node nodeid`,
  ap: 'ap apname accesspoint accesspointname apid accesspointid associatedap apmac apmacaddress bssid',
  /** Names whatever the row is about. */
  label: 'name id label hostname title',
  x: 'x xcoordinate xcoord xpos posx xposition positionx easting',
  y: 'y ycoordinate ycoord ypos posy yposition positiony northing',
  longitude: 'longitude lon lng long',
  latitude: 'latitude lat',
  floor: 'floor level storey floornumber floorno',
  group: 'group building buildingname buildingid bldg apgroup',
  end: 'end endtime stop stoptime disassociationtime disconnecttime duration sessionduration',
  action: 'event eventtype action acctstatustype status state type',
};

export type Role = keyof typeof NAMES;

const MEANINGS = new Map(
  Object.entries(NAMES).flatMap(([role, names]) =>
    names.split(/\s+/).map((name, rank) => [name, { role: role as Role, rank }] as const),
  ),
);

/** A unit in brackets, or a usual one as the last word. */
const UNIT = /[([]([^()[\]]{0,30})[)\]]\s*$|[_ ](ms|s|sec|seconds|min|m|metres|meters|km|ft|deg)$/;

export interface Column {
  index: number;
  /** As the file spells it. */
  name: string;
  /** In lower case; empty where the name gives none. */
  unit: string;
  /** Whether another column has the very same name. */
  repeated?: boolean;
}

export type Columns = Partial<Record<Role, Column>>;

function plainName(name: string): string {
  return name.replace(UNIT, '').replace(/[^\p{L}\d]/gu, '');
}

/** Says which of a header's names, or of a JSON object's keys, plays which role. */
export function recogniseColumns(names: readonly string[]): Columns {
  const columns: Columns = {};
  const ranks: Partial<Record<Role, number>> = {};
  names.forEach((name, index) => {
    const lower = name.normalize('NFKC').toLowerCase().trim();
    const meaning = MEANINGS.get(plainName(lower));
    if (!meaning) return;
    const { role, rank } = meaning;
    const known = columns[role];
    if (known?.name.toLowerCase() === lower) known.repeated = true;
    if (rank >= (ranks[role] ?? Number.POSITIVE_INFINITY)) return;
    const unit = UNIT.exec(lower);
    ranks[role] = rank;
    columns[role] = { index, name, unit: (unit?.[1] ?? unit?.[2] ?? '').trim() };
  });
  return columns;
}

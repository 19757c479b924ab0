/** The names that each kind of column goes by, written as `plainName` leaves them. The earlier name wins. */
const NAMES = {
  time: `polltime polltimestamp polledat snapshottime timestamp datetime time associationtime assoctime eventtime
    starttime connecttime sessionstart sessionstarttime acctstarttime associatedat connectedat connectiontime
    startedat startts starttimestamp associatedtime ts t epoch unixtime timeutc timestamputc localtime timelocal
    timeiso8601 recordedat start begin seconds sec`,
  date: 'date day eventdate startdate',
  /** Addresses come first: "client" is often a name that devices share, and "device" their make or the access point. */
  client: `clientmac clientmacaddress stationmac stamac callingstationid macaddress mac macaddr clientid client
    devicemac devicemacaddress station sta clientip clientipaddress remoteaddr deviceid device clientname user userid
    username track trackid node nodeid ipaddress ip`,
  ap: `ap apname accesspoint accesspointname apid accesspointid associatedap connectedap apmac apmacaddress bssid
    calledstationid`,
  /** Names whatever the row is about. */
  label: 'name id label hostname title',
  x: 'x xcoordinate xcoord xpos posx xposition positionx easting',
  y: 'y ycoordinate ycoord ypos posy yposition positiony northing',
  longitude: 'longitude lon lng long',
  latitude: 'latitude lat',
  floor: 'floor level storey floornumber floorno',
  group: 'group building buildingname buildingid bldg apgroup',
  end: `end endtime stop stoptime disassociationtime disassoctime disconnecttime disconnectiontime sessionend
    sessionendtime acctstoptime disassociatedat disconnectedat endedat endts endtimestamp disassociatedtime`,
  endDate: 'enddate stopdate',
  duration: 'duration sessionduration sessionlength acctsessiontime sessiontime dwelltime',
  event: 'event eventtype action acctstatustype',
  status: 'status statuscode httpstatus state type',
  signal: 'rssi signal signalstrength snr',
  object: `requesturl url requesturi uri object objectid objid key cachekey path contentid content videoid video
    itemid item resource file filename request lbn`,
  host: 'host httphost vhost',
  size: 'size objectsize objsize bytes bodybytessent bytessent contentlength responsesize filesize',
  method: 'method requestmethod httpmethod verb',
};

export type Role = keyof typeof NAMES;

export const ROLES = Object.keys(NAMES) as Role[];

const MEANINGS = new Map(
  Object.entries(NAMES).flatMap(([role, names]) =>
    names.split(/\s+/).map((name, rank) => [name, { role: role as Role, rank }] as const),
  ),
);

/** A unit in brackets, or a usual one as the last word. */
const UNIT =
  /[([]([^()[\]]{0,30})[)\]]\s*$|[_ ](ms|s|secs?|seconds|mins?|minutes|hours|utc|m|metres|meters|km|ft|deg|dbm|bytes|[kmg]i?b)$/;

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

const inLowerCase = (name: string) => name.normalize('NFKC').toLowerCase().trim();
const plainName = (name: string) => name.replace(/[^\p{L}\d]/gu, '');

export function columnAt(index: number, name: string): Column {
  const unit = UNIT.exec(inLowerCase(name));
  return { index, name, unit: (unit?.[1] ?? unit?.[2] ?? '').trim() };
}

/** Says which of a header's names, or of a JSON object's keys, plays which role. */
export function recogniseColumns(names: readonly string[]): Columns {
  const columns: Columns = {};
  const ranks: Partial<Record<Role, number>> = {};
  names.forEach((name, index) => {
    const lower = inLowerCase(name);
    const meaning = MEANINGS.get(plainName(lower.replace(UNIT, '')));
    if (!meaning) return;
    const { role, rank } = meaning;
    const known = columns[role];
    if (known?.name.toLowerCase() === lower) known.repeated = true;
    if (rank >= (ranks[role] ?? Number.POSITIVE_INFINITY)) return;
    ranks[role] = rank;
    columns[role] = columnAt(index, name);
  });
  return columns;
}

import type { SourceStatus } from '../../../server/sources/source.js';
import { count, duration, UNKNOWN } from '../format.js';
import { Badge, Card, Empty, Table } from '../parts/pieces.js';

const SILENT_SECONDS = 600;

export type Source = Partial<Omit<SourceStatus, 'lastEventAt'>> & { name: string; lastEventAt: string | null };

export const isSilent = ({ lastEventAt }: Source, now: number) =>
  lastEventAt === null || now - Date.parse(lastEventAt) / 1000 > SILENT_SECONDS;

export function Sources({ sources, now }: { sources: Source[]; now: number }) {
  return (
    <Card title="Event sources">
      {sources.length === 0 ? (
        <Empty title="No event has arrived since the server started">
          Send it RADIUS accounting or syslog, post to <code>/api/v1/events</code>, or let clients play through agents.
        </Empty>
      ) : (
        <Table columns={['Source', 'State', 'Last event', 'Accepted', 'Refused']}>
          {sources.map((source) => {
            const { name, address, lastEventAt, accepted, refused } = source;
            const refusals = Object.entries(refused ?? {}).map(([reason, times]) => `${reason}: ${count(times)}`);
            return (
              <tr key={`${name} ${address}`}>
                <td>
                  {name} <span class="hint">{address}</span>
                </td>
                <td>
                  {isSilent(source, now) ? (
                    <Badge tone="congested" icon="warning">
                      Silent
                    </Badge>
                  ) : (
                    <Badge tone="ready" icon="seamless">
                      Arriving
                    </Badge>
                  )}
                </td>
                <td>{lastEventAt ? `${duration(now - Date.parse(lastEventAt) / 1000)} ago` : 'Never'}</td>
                <td>{accepted === undefined ? UNKNOWN : count(accepted)}</td>
                <td>{refused ? refusals.join(', ') || '0' : UNKNOWN}</td>
              </tr>
            );
          })}
        </Table>
      )}
    </Card>
  );
}

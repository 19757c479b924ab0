import { useMemo } from 'preact/hooks';
import type { SiteMap } from '../../messages.js';
import { Legend } from '../map/legend.js';
import { SiteView, useLayout } from '../map/site-view.js';
import { links, marks, status, welcome } from '../state/connection.js';
import { edgeAddress } from '../state/route.js';
import { useSignal } from '../state/signal.js';

/** A spotlight as the API would give it, by names. */
export interface Subject {
  from: string;
  to?: string;
  seamless?: boolean | null;
  predictions: { edge: string; probability: number }[];
}

const NO_LOAD = { clients: [] };

export function LiveMap({ site, subject }: { site: SiteMap; subject?: Subject }) {
  const [learned, load] = [useSignal(links), useSignal(status)];
  const spotlight = useMemo(() => {
    const idOf = (name: string) => site.edges.findIndex((edge) => edge.name === name);
    return (
      subject && {
        from: idOf(subject.from),
        to: subject.to === undefined ? undefined : idOf(subject.to),
        isSeamless: subject.seamless,
        next: subject.predictions.map(({ edge, probability }) => ({ edge: idOf(edge), probability })),
      }
    );
  }, [site, subject]);
  return (
    <>
      <SiteView
        site={site}
        layout={useLayout(site, learned)}
        links={learned}
        load={load ?? NO_LOAD}
        marks={marks}
        backdrop={welcome.value?.backdrop}
        spotlight={spotlight}
        onPick={(edge) => location.assign(edgeAddress(edge))}
      />
      <Legend states={load?.states} />
    </>
  );
}

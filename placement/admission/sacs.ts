import { badOption } from '../../common/errors.js';
import { defineAdmission } from '../admission.js';
import { eigenvectorCentrality, influential, pageRank } from '../influence.js';

export const sacs = defineAdmission({
  name: 'sacs',
  summary: 'pushes what influential users publish along the paths to their friends (replay, with --workload sonetor)',
  credit: 'Bernardini, 2015',
  parameters: {
    influence: { summary: 'how users are scored', default: 'pagerank', choices: ['pagerank', 'eigenvector'] },
    onpath: { summary: 'what becomes of ordinary answers', default: 'none', choices: ['none', 'lce'] },
  },
  create({ view, control, society }, { influence, onpath }) {
    if (!society) {
      throw badOption(
        'sacs must know who publishes what and who their friends are, so it needs a social workload: ' +
          'it runs only in a replay with --workload sonetor',
      );
    }
    const isInfluential = influential((influence === 'pagerank' ? pageRank : eigenvectorCentrality)(society.friends));
    return {
      admits: () => onpath === 'lce',
      published(user, object, size) {
        if (!isInfluential[user]) return;
        const source = society.nodeOf(user);
        const reached = new Set([source]);
        control.place(source, object, size);
        // From the publisher outwards, so that a copy crosses each link once.
        const reach = (node: number) => {
          if (reached.has(node)) return;
          const upstream = view.nextHop(node, source);
          reach(upstream);
          reached.add(node);
          control.place(node, object, size, upstream);
        };
        for (const friend of society.friends[user]) reach(society.nodeOf(friend));
      },
    };
  },
});

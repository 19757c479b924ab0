/** The predictor's inputs, any of which can be left out to measure its worth. */
export const INPUTS = ['crowd', 'client', 'ping-pong', 'recency', 'time-of-day', 'stay', 'place'] as const;

export type Input = (typeof INPUTS)[number];

/** Saved weights go by these names, so a feature can be added or dropped without spoiling a saved model. */
export const FEATURE_NAMES = [
  'exits',
  'exitShare',
  'entries',
  'entryShare',
  'exitsByOrigin',
  'exitShareByOrigin',
  'twoAheadOfOrigin',
  'besideOrigin',
  'twoSteps',
  'commonTies',
  'ties',
  'exitsByPeople',
  'retraced',
  'people',
  'passage',
  'likeMinded',
  'homeFloor',
  'companions',
  'companionsOfOrigin',
  'exitsOfFloor',
  'exitsOfGroup',
  'popularity',
  'neverVisited',
  'exitJustNow',
  'exitLately',
  'visitedLately',
  'idle',
  'exitsByStay',
  'exitsByDayPart',
  'ownVisitsByDayPart',
  'ownExits',
  'ownExitShare',
  'ownEntries',
  'ownExitsByOrigin',
  'ownLatestExit',
  'ownVisits',
  'ownVisitShare',
  'ownHourShare',
  'ownVisited',
  'ownVisitJustNow',
  'ownVisitLately',
  'back',
  'backAgain',
  'backByEdge',
  'backByClient',
  'backAfterLongStay',
  'twoBack',
  'threeBack',
  'fourBack',
  'nearby',
  'sameGroup',
  'sameFloor',
  'floorsApart',
  'serialNearness',
  'distance',
  'adjacent',
  'onward',
  'onwardOfTrail',
  'elsewhere',
  'elsewhereByExits',
  'elsewhereByOwnVisits',
  'elsewhereByCandidates',
] as const;

export const FEATURE_COUNT = FEATURE_NAMES.length;

/** Each feature's column. The spread gives an object of fixed shape, which is much quicker to read. */
export const F = { ...Object.fromEntries(FEATURE_NAMES.map((name, column) => [name, column])) } as Record<
  (typeof FEATURE_NAMES)[number],
  number
>;

/** Apart from the registry, so that a command's help can name it without loading every policy. */
export const DEFAULT_STRATEGY = 'roam';

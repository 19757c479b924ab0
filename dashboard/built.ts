import { fileURLToPath } from 'node:url';

/** A file of this folder as built. Run from source, that is still in dist/: neither browser nor worker reads TypeScript. */
export function builtPath(name: string): string {
  const folder = import.meta.url.endsWith('.ts') ? '../dist/dashboard/' : './';
  return fileURLToPath(new URL(folder + name, import.meta.url));
}

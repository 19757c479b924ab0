import { spawnSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { build } from 'vite';

// Starting empty keeps the output of a deleted source file out of the package.
rmSync('dist', { recursive: true, force: true });
const { status } = spawnSync('tsc', { stdio: 'inherit', shell: true });
if (status !== 0) process.exit(status ?? 1);

// Loading some 350 small modules is a third of a short replay, so the command is bundled. The library is not.
await build({
  configFile: false,
  logLevel: 'warn',
  ssr: { noExternal: ['commander', 'zod'] },
  build: {
    ssr: 'dist/cli/main.js',
    outDir: 'dist/cli',
    emptyOutDir: false,
    target: 'node20',
    license: { fileName: 'bundled/licences.txt' },
    rolldownOptions: { output: { chunkFileNames: 'bundled/[name]-[hash].js' } },
  },
});
chmodSync('dist/cli/main.js', 0o755);
await build({ root: 'dashboard/page' });

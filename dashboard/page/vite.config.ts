import { defineConfig } from 'vite';

export default defineConfig({
  // Relative addresses let a proxy serve the page under a prefix.
  base: './',
  logLevel: 'warn',
  build: {
    outDir: '../../dist/dashboard/page',
    emptyOutDir: true,
    modulePreload: false,
    // The bundled libraries' licences ask for their notices to go with them.
    license: { fileName: 'licences.txt' },
  },
});

// node origin.mjs FOLDER HOST PORT: serves a folder, as a process that can be put in a network namespace.
import express from 'express';

const [folder, host, port] = process.argv.slice(2);
express()
  .use(express.static(folder, { maxAge: '1h' }))
  .listen(Number(port), host, (error) => {
    if (error) throw error;
    console.log('listening');
  });

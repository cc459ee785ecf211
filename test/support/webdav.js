// A WebDAV server in memory, for the faults that a real one will not show on demand.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';

/** `server.answer` may take a request over, and then returns true. */
export async function startWebdav(login, create = createServer) {
  const files = new Map();
  const dav = { files, requests: [], answer: () => false };
  const server = create(async (request, response) => {
    const { method, url, headers } = request;
    const body = await buffer(request);
    const end = (status, text) => void response.writeHead(status).end(text);
    dav.requests.push(method);
    if (dav.answer(request, response)) return;
    if (login && headers.authorization !== `Basic ${Buffer.from(login).toString('base64')}`)
      return response.writeHead(401, { 'www-authenticate': 'Basic realm="settings"' }).end();
    const hrefs = [url, ...files.keys()].map((path) => `<x:response><x:href>${path}</x:href></x:response>`);
    if (method === 'PROPFIND') return end(207, `<x:multistatus xmlns:x="DAV:">${hrefs.join('')}</x:multistatus>`);
    if (method === 'PUT') return end(files.set(url, body) && 201);
    if (!files.has(url)) return end(404);
    return method === 'GET' ? end(200, files.get(url)) : end(files.delete(url) && 204);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stop = () => void server.close().closeAllConnections();
  return Object.assign(dav, { url: `http://127.0.0.1:${server.address().port}/notes`, stop });
}

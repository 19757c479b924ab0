import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../../../common/errors.js';
import { connection, currentToken } from './connection.js';
import { useSignal } from './signal.js';

export async function callApi<Result>(path: string, method = 'GET', body?: object): Promise<Result> {
  const token = currentToken();
  const response = await fetch(`api/v1/${path}`, {
    method,
    headers: {
      ...(token && { authorization: `Bearer ${token}` }),
      ...(body && { 'content-type': 'application/json' }),
    },
    body: body && JSON.stringify(body),
  });
  if (response.ok) return response.json();
  const refusal = await response.json().catch(() => ({}));
  throw new Error(refusal.error ?? `the server answered ${response.status}`);
}

/** Reads a route while the server is there, and again every so many seconds. Without a path it reads nothing. */
export function useApi<Result>(path: string | undefined, everySeconds?: number): { data?: Result; error?: string } {
  const [answer, setAnswer] = useState<{ path?: string; data?: Result; error?: string }>({});
  const isLive = useSignal(connection).state === 'live';
  useEffect(() => {
    if (path === undefined || !isLive) return;
    let timer: number | undefined;
    let isWanted = true;
    const read = async () => {
      const result = await callApi<Result>(path).then(
        (data) => ({ data }),
        (error) => ({ error: messageOf(error) }),
      );
      if (!isWanted) return;
      setAnswer({ path, ...result });
      if (everySeconds) timer = window.setTimeout(read, 1000 * everySeconds);
    };
    void read();
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [path, everySeconds, isLive]);
  return answer.path === path ? answer : {};
}

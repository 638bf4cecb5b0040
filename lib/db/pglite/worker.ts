// The embedded database's thread. Its first message says whether it opened, and each later one answers a request.
import { parentPort, workerData } from "node:worker_threads";
import { openCluster } from "./cluster";
import { engineOf } from "./engine";
import { faultOf, type Reply, type Request, type WorkerData } from "./protocol";
import { makeRoomToStart, measureWithReserve } from "./reserve";

const { dataDir, progress } = workerData as WorkerData;

const send = (message: Reply | { crash: string }): void => parentPort?.postMessage(message);

function onCrash(reason: unknown): never {
  send({ crash: faultOf(reason).message });
  // On a worker, this ends only the thread.
  process.exit(1);
}

async function serve(): Promise<void> {
  makeRoomToStart(dataDir);
  const pglite = await openCluster(dataDir, { onProgress: () => void Atomics.add(progress, 0, 1), onCrash });
  const engine = await engineOf(pglite, measureWithReserve(dataDir));
  parentPort?.on("message", (request: Request) => void engine(request).then(send));
  send({ result: null });
}

serve().catch(onCrash);
